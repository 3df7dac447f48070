//! Guards and actions: the names in them, and their simpler forms.

use super::picker::Picker;
use rvmt_spec::id::{ConstantId, FunctionId};
use rvmt_spec::model::{
    AtomRef, AtomType, Call, Callee, Clause, ConnectorRef, Expr, Statement, Value,
};

/// A piece of code, whose names are of type `R`.
pub(super) enum Code<'a, R> {
    Guard(&'a mut Option<Expr<R>>),
    Action(&'a mut Vec<Statement<R>>),
    Value(&'a mut Expr<R>),
}

/// Something that code refers to.
pub(super) enum Use<'a, R> {
    Name(&'a mut R),
    Constant(&'a mut ConstantId),
    Function(&'a mut FunctionId),
}

pub(super) fn of_atom(atom: &mut AtomType) -> impl Iterator<Item = Code<'_, AtomRef>> {
    let transitions = atom.transitions.iter_mut();
    let transitions =
        transitions.flat_map(|it| [Code::Guard(&mut it.guard), Code::Action(&mut it.action)]);
    let rules = atom.priorities.iter_mut().map(|rule| Code::Guard(&mut rule.guard));
    transitions.chain(rules).chain([Code::Action(&mut atom.initial_action)])
}

pub(super) fn of_clause(clause: &mut Clause) -> [Code<'_, ConnectorRef>; 3] {
    [Code::Guard(&mut clause.guard), Code::Action(&mut clause.up), Code::Action(&mut clause.down)]
}

impl<'a, R> Code<'a, R> {
    pub fn uses(self) -> Vec<Use<'a, R>> {
        let mut uses = Vec::new();
        self.add_uses(&mut uses);
        uses
    }

    fn add_uses(self, uses: &mut Vec<Use<'a, R>>) {
        match self {
            Code::Guard(None) | Code::Value(Expr::Literal(_)) => {}
            Code::Value(Expr::Constant(constant)) => uses.push(Use::Constant(constant)),
            Code::Value(Expr::Read(name)) => uses.push(Use::Name(name)),
            Code::Guard(Some(guard)) => Code::Value(guard).add_uses(uses),
            Code::Value(Expr::Unary(_, operand, _)) => Code::Value(operand).add_uses(uses),
            Code::Value(Expr::Binary(_, left, right, _)) => {
                Code::Value(left).add_uses(uses);
                Code::Value(right).add_uses(uses);
            }
            Code::Value(Expr::Call(call)) => add_call(call, uses),
            Code::Action(action) => action.iter_mut().for_each(|it| add_statement(it, uses)),
        }
    }

    pub fn names(self) -> impl Iterator<Item = &'a mut R> {
        self.uses().into_iter().filter_map(|used| match used {
            Use::Name(name) => Some(name),
            _ => None,
        })
    }

    /// Drops its assignments to a name.
    pub fn forget(self, name: &R)
    where
        R: PartialEq,
    {
        if let Code::Action(action) = self {
            action.retain(|it| !matches!(it, Statement::Assign(target, _) if target == name));
        }
    }
}

fn add_statement<'a, R>(statement: &'a mut Statement<R>, uses: &mut Vec<Use<'a, R>>) {
    match statement {
        Statement::Assign(name, value) => {
            Code::Value(value).add_uses(uses);
            uses.push(Use::Name(name));
        }
        Statement::Call(call) => add_call(call, uses),
        Statement::If(condition, then, otherwise) => {
            Code::Value(condition).add_uses(uses);
            Code::Action(then).add_uses(uses);
            Code::Action(otherwise).add_uses(uses);
        }
    }
}

fn add_call<'a, R>(call: &'a mut Call<R>, uses: &mut Vec<Use<'a, R>>) {
    call.arguments.iter_mut().for_each(|argument| Code::Value(argument).add_uses(uses));
    if let Callee::Declared(function) = &mut call.callee {
        uses.push(Use::Function(function));
    }
}

/// The edits of an action's statements. With `keeps_all`, none of them is dropped.
pub(super) fn simplify_action<R: Clone>(
    action: &mut Vec<Statement<R>>,
    keeps_all: bool,
    picker: &mut Picker,
) {
    if !keeps_all {
        picker.drop_one(action);
    }
    for statement in action {
        match statement {
            Statement::Assign(_, value) => simplify(value, picker),
            Statement::Call(_) => {}
            Statement::If(_, then, _) if then.len() == 1 && picker.here() => {
                *statement = then.remove(0)
            }
            Statement::If(condition, _, otherwise) => {
                picker.drop_one(otherwise);
                simplify(condition, picker);
            }
        }
    }
}

/// The edits of an expression. The reader refuses those that are ill-typed.
///
/// The arguments of a call stay, since they keep it within the table of answers.
pub(super) fn simplify<R: Clone>(expr: &mut Expr<R>, picker: &mut Picker) {
    let operands = match expr {
        Expr::Literal(_) => return,
        Expr::Unary(_, operand, _) => vec![&**operand],
        Expr::Binary(_, left, right, _) => vec![&**left, &**right],
        _ => Vec::new(),
    };
    let literals = [Value::Int(0), Value::Int(1), Value::Bool(true)].map(Expr::Literal);
    let simpler: Vec<&Expr<R>> = literals.iter().chain(operands).collect();
    if let Some(position) = picker.among(simpler.len()) {
        *expr = simpler[position].clone();
    }
    match expr {
        Expr::Unary(_, operand, _) => simplify(operand, picker),
        Expr::Binary(_, left, right, _) => {
            simplify(left, picker);
            simplify(right, picker);
        }
        _ => {}
    }
}
