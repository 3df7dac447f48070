//! Expressions and statements.

use super::checker::Checker;
use super::globals::{Global, Space};
use super::header::Use;
use super::scope::{Scope, Slot, Values};
use crate::bip::expression::{Expression, Form};
use crate::bip::lexer::Dialect;
use crate::bip::operators::{
    binary_symbol, binary_type, is_logical, literal_type, unary_symbol, unary_type,
};
use crate::bip::parser::Name;
use crate::bip::problem::{Problem, Result};
use crate::bip::syntax;
use rvmt_spec::id::ParameterId;
use rvmt_spec::model::{BinaryOp, Expr, Position, Site, Statement, Type, UnaryOp, Value};
use std::convert::Infallible;

/// Boxed, so that the frames of the recursion stay small.
pub(super) type Checked<R> = (Box<Expr<R>>, Type);

/// Checks code in one scope.
pub(super) struct Code<'c, 's, R> {
    pub checker: &'c mut Checker<'s>,
    pub scope: &'c dyn Scope<R>,
    /// Set for code that runs while the model loads.
    pub at_load: bool,
    /// The truth values that BIP1's code uses as numbers, by their positions: those that are
    /// assumed to hold or not, and the first that is neither.
    pub assumed: Vec<(Position, bool)>,
    pub undecided: Option<(Position, Box<Expr<R>>)>,
}

impl<'s> Checker<'s> {
    pub(super) fn code<'c, R>(&'c mut self, scope: &'c dyn Scope<R>) -> Code<'c, 's, R> {
        Code { checker: self, scope, at_load: false, assumed: Vec::new(), undecided: None }
    }

    pub(super) fn constant_value(
        &mut self,
        value: &'s Expression<'s>,
        ty: Type,
    ) -> Result<Expr<Infallible>> {
        Ok(as_constant(&self.code(&Values::new("constant")).argument(value, ty)?))
    }
}

/// A constant is checked as an argument that sees no parameter, so both use one copy of [`Code`].
pub(super) fn as_constant(argument: &Expr<ParameterId>) -> Expr<Infallible> {
    argument.substitute(&|_| unreachable!("its scope is empty"))
}

impl<'s, R: Copy> Code<'_, 's, R> {
    pub(super) fn guard(&mut self, guard: &'s Option<Expression<'s>>) -> Result<Option<Expr<R>>> {
        guard.as_ref().map(|guard| self.condition(guard).map(|guard| *guard)).transpose()
    }

    /// A value that is computed while the model loads.
    pub(super) fn argument(mut self, value: &'s Expression<'s>, ty: Type) -> Result<Expr<R>> {
        self.at_load = true;
        let checked = self.value_as(value, ty)?;
        let refusal = |(at, _)| Err(Problem::new(at, "a `bool` cannot stand for a number here"));
        self.undecided.map_or(Ok(*checked), refusal)
    }

    pub(super) fn action(
        &mut self,
        action: &'s [syntax::Statement<'s>],
    ) -> Result<Vec<Statement<R>>> {
        let mut checked = Vec::new();
        for statement in action {
            match statement {
                syntax::Statement::If(condition, then, otherwise) => {
                    let condition = self.condition(condition)?;
                    checked.push(Statement::If(
                        *condition,
                        self.action(then)?,
                        self.action(otherwise)?,
                    ));
                }
                syntax::Statement::Assign(name, value) => self.assign(name, value, &mut checked)?,
                syntax::Statement::Evaluate(expression) => {
                    self.evaluate(expression, &mut checked)?
                }
            }
        }
        Ok(checked)
    }

    fn assign(
        &mut self,
        name: &'s Name<'s>,
        value: &'s Expression<'s>,
        action: &mut Vec<Statement<R>>,
    ) -> Result<()> {
        let refusal = |why: &str| name.problem(format!("cannot assign `{name}`: {why}"));
        match self.scope.find(&name.text, name.at)? {
            Some(Slot { fixed: Some(why), .. }) => Err(refusal(why)),
            Some(slot) => self.store(slot, value).map(|statement| action.push(statement)),
            None => self.read(&name.text, name.at).and_then(|_| Err(refusal("it is a constant"))),
        }
    }

    /// An assignment, whether or not the variable is `const`.
    pub(super) fn store(
        &mut self,
        slot: Slot<R>,
        value: &'s Expression<'s>,
    ) -> Result<Statement<R>> {
        self.statement_by_cases(&|code| {
            Ok(Statement::Assign(slot.reference, *code.value_as(value, slot.ty)?))
        })
    }

    fn evaluate(&mut self, what: &'s Expression<'s>, action: &mut Vec<Statement<R>>) -> Result<()> {
        match &what.form {
            Form::Call(name, arguments) => action.push(self.statement_by_cases(&|code| {
                Ok(Statement::Call(code.call(name, arguments, Use::Dropped, what.at)?.0))
            })?),
            Form::Literal(_) | Form::Name(_) => drop(self.value(what)?),
            _ => return Err(what.problem("this is not a statement").help("`=` assigns")),
        }
        Ok(())
    }

    pub(super) fn value_as(&mut self, value: &'s Expression<'s>, ty: Type) -> Result<Box<Expr<R>>> {
        let checked = match &value.form {
            Form::Call(name, arguments) => {
                self.result_of_call(name, arguments, Use::As(ty), value.at)?
            }
            _ => self.value(value)?,
        };
        self.converted(checked, ty, value.at)
    }

    pub(super) fn converted(
        &mut self,
        value: Checked<R>,
        ty: Type,
        at: Position,
    ) -> Result<Box<Expr<R>>> {
        let (value, given) = self.as_in_c(value, ty, at);
        if self.checker.fits(given, ty) {
            return Ok(value);
        }
        let (given, wanted) = (self.checker.type_name(given), self.checker.type_name(ty));
        Err(Problem::new(at, format!("this has type `{given}`, but `{wanted}` is needed")))
    }

    pub(super) fn value(&mut self, value: &'s Expression<'s>) -> Result<Checked<R>> {
        self.count_repeated_work(value.at)?;
        match &value.form {
            Form::Literal(literal) => Ok(leaf(self.checker.literal(literal, value.at)?)),
            Form::Name(name) => self.read(name, value.at),
            Form::Unary(op, operand) => {
                let operand = self.operand(operand, *op == UnaryOp::Not)?;
                self.unary(*op, operand, value.at)
            }
            Form::Binary(op, left, right) => {
                let left = self.operand(left, is_logical(*op))?;
                let right = self.operand(right, is_logical(*op))?;
                self.binary(*op, left, right, value)
            }
            Form::Call(name, arguments) => {
                self.result_of_call(name, arguments, Use::InExpression, value.at)
            }
        }
    }

    fn operand(&mut self, operand: &'s Expression<'s>, of_logic: bool) -> Result<Checked<R>> {
        if of_logic && self.checker.dialect == Dialect::Bip1 {
            return Ok((self.condition(operand)?, Type::Bool));
        }
        self.value(operand)
    }

    fn read(&self, name: &'s str, at: Position) -> Result<Checked<R>> {
        if let Some(slot) = self.scope.find(name, at)? {
            return Ok((Box::new(Expr::Read(slot.reference)), slot.ty));
        }
        let Checker { globals, model, .. } = &*self.checker;
        if let Some(Global::Constant(id)) = globals.find(Space::Constants, name, at)? {
            return Ok((Box::new(Expr::Constant(id)), model.constants[id].ty));
        }
        if let Some(owner) = name.strip_suffix('\'') {
            return Err(Problem::new(at, format!("`{owner}` is not a clock, so it has no speed")));
        }
        let mut known = self.scope.names();
        known.extend(globals.names(Space::Constants));
        Err(self.checker.unknown_variable(name, &known, at))
    }

    fn unary(&mut self, op: UnaryOp, operand: Checked<R>, at: Position) -> Result<Checked<R>> {
        let (operand, given) = match op {
            UnaryOp::Not => operand,
            _ => self.as_in_c(operand, Type::Int, at),
        };
        match unary_type(op, given) {
            Some(ty) => Ok((Box::new(Expr::Unary(op, operand, Site(at))), ty)),
            None => self.external_operator(unary_symbol(op), vec![(operand, given)], at),
        }
    }

    fn binary(
        &mut self,
        op: BinaryOp,
        left: Checked<R>,
        right: Checked<R>,
        whole: &Expression,
    ) -> Result<Checked<R>> {
        let (left, right) = match (binary_type(op, left.1, right.1), &whole.form) {
            (None, Form::Binary(_, first, second)) => {
                (self.as_in_c(left, Type::Int, first.at), self.as_in_c(right, Type::Int, second.at))
            }
            _ => (left, right),
        };
        let ty = binary_type(op, left.1, right.1);
        if let (BinaryOp::Divide | BinaryOp::Remainder, Some(Type::Float)) = (op, ty) {
            self.checker.float_divisions.push(whole.at);
        }
        match ty {
            Some(ty) => Ok((Box::new(Expr::Binary(op, left.0, right.0, Site(whole.at))), ty)),
            None => self.external_operator(binary_symbol(op), vec![left, right], whole.at),
        }
    }
}

fn leaf<R>(literal: Value) -> Checked<R> {
    let ty = literal_type(&literal);
    (Box::new(Expr::Literal(literal)), ty)
}
