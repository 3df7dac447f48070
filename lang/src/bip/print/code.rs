//! Prints expressions and statements: those of models, of properties and in pictures.

use crate::bip::limits::LONGEST_UNGROUPED_CHAIN;
use crate::bip::literal::quoted;
use crate::bip::operators::{
    binary_operator, binary_symbol, is_comparison, is_logical, precedence, unary_operator,
    unary_symbol,
};
use rustc_hash::FxHashSet;
use rvmt_spec::id::ConstantId;
use rvmt_spec::model::{
    AtomRef, AtomType, BinaryOp, Call, Callee, Expr, Float, Function, Model, Statement, Value,
};

/// Binds more tightly than any binary operator.
const PREFIX: u8 = u8::MAX;

pub(super) fn literal(value: &Value) -> String {
    match value {
        Value::String(text) => quoted(text),
        // Only the official arithmetic has these, and it has no literals for them.
        Value::Float(Float(number)) if !number.is_finite() => {
            let dividend = if number.is_nan() { "-(0.0" } else { "(1.0" };
            format!("({}{dividend} / 0.0))", if number.is_sign_negative() { "-" } else { "" })
        }
        other => other.to_string(),
    }
}

/// The symbol of an `extern operator`.
pub(super) fn operator_symbol(function: &Function) -> Option<&str> {
    let symbol = function.name.strip_prefix("operator")?;
    (binary_operator(symbol).is_some() || unary_operator(symbol).is_some()).then_some(symbol)
}

/// Prints code whose variables are of type `R`.
pub(crate) struct Code<'m, R> {
    pub model: &'m Model,
    pub name: &'m dyn Fn(&R) -> String,
    /// Whether a name is written as a comparison, like `worker.loc == done`.
    pub is_comparison: fn(&R) -> bool,
    /// What escaped names end in.
    pub suffix: Option<&'m str>,
    /// The names of the type around the code, which hide constants.
    pub locals: FxHashSet<&'m str>,
}

/// An expression as it is written: external operators look like the built-in ones.
enum Shape<'e, R> {
    Prefix(&'e str, &'e Expr<R>),
    Infix(BinaryOp, &'e Expr<R>, &'e Expr<R>),
    Comparison,
    Primary,
}

impl<'m, R> Code<'m, R> {
    pub(crate) fn new(model: &'m Model, name: &'m dyn Fn(&R) -> String) -> Self {
        Code { model, name, is_comparison: |_| false, suffix: None, locals: FxHashSet::default() }
    }

    pub(crate) fn expression(&self, expr: &Expr<R>) -> String {
        let mut text = String::new();
        self.write(expr, 0, &mut text);
        text
    }

    /// ` provided (guard)`, or nothing.
    pub(super) fn guard(&self, guard: &Option<Expr<R>>) -> String {
        guard.iter().map(|guard| format!(" provided ({})", self.expression(guard))).collect()
    }

    fn shape<'e>(&'e self, expr: &'e Expr<R>) -> Shape<'e, R> {
        match expr {
            Expr::Unary(op, operand, _) => Shape::Prefix(unary_symbol(*op), operand),
            Expr::Binary(op, left, right, _) => Shape::Infix(*op, left, right),
            Expr::Read(variable) if (self.is_comparison)(variable) => Shape::Comparison,
            Expr::Call(Call { callee: Callee::Declared(id), arguments, .. }) => {
                let symbol = operator_symbol(&self.model.functions[*id]);
                match (symbol, symbol.and_then(binary_operator), &arguments[..]) {
                    (Some(symbol), _, [operand]) => Shape::Prefix(symbol, operand),
                    (_, Some(op), [left, right]) => Shape::Infix(op, left, right),
                    _ => Shape::Primary,
                }
            }
            _ => Shape::Primary,
        }
    }

    /// Writes an expression, in brackets unless it binds more tightly than `floor`.
    fn write(&self, expr: &Expr<R>, floor: u8, text: &mut String) {
        let shape = self.shape(expr);
        let needs_brackets = match shape {
            Shape::Infix(op, ..) => precedence(op) <= floor,
            Shape::Comparison => precedence(BinaryOp::Equal) <= floor,
            // The official grammar takes one prefix at a time.
            Shape::Prefix(..) => floor == PREFIX,
            Shape::Primary => floor == PREFIX && merges_with_prefix(expr, text),
        };
        text.extend(needs_brackets.then_some('('));
        match shape {
            Shape::Infix(op, ..) => self.write_chain(expr, op, text),
            Shape::Prefix(symbol, operand) => {
                text.push_str(symbol);
                self.write(operand, PREFIX, text);
            }
            Shape::Comparison | Shape::Primary => self.write_primary(expr, text),
        }
        text.extend(needs_brackets.then_some(')'));
    }

    /// Writes `a - b + c` without brackets, as far as the reader would group it in the same way.
    fn write_chain(&self, whole: &Expr<R>, top: BinaryOp, text: &mut String) {
        let level = precedence(top);
        let longest = match top {
            _ if is_comparison(top) => 1,
            _ if is_logical(top) => LONGEST_UNGROUPED_CHAIN - 1,
            _ => usize::MAX,
        };
        let (mut first, mut rest) = (whole, Vec::new());
        while let Shape::Infix(op, left, right) = self.shape(first)
            && precedence(op) == level
            && rest.len() < longest
        {
            rest.push((op, right));
            first = left;
        }
        self.write(first, level, text);
        for (op, operand) in rest.into_iter().rev() {
            text.extend([" ", binary_symbol(op), " "]);
            self.write(operand, level, text);
        }
    }

    fn write_primary(&self, expr: &Expr<R>, text: &mut String) {
        match expr {
            Expr::Literal(value) => text.push_str(&literal(value)),
            Expr::Constant(id) => self.write_constant(*id, text),
            Expr::Read(variable) => text.push_str(&(self.name)(variable)),
            Expr::Call(call) => self.write_call(call, text),
            Expr::Unary(..) | Expr::Binary(..) => unreachable!("an operator is not primary"),
        }
    }

    fn write_constant(&self, id: ConstantId, text: &mut String) {
        let name = &self.model.constants[id].name;
        if self.locals.contains(bare(name, self.suffix)) {
            text.extend([&self.model.name, "."]);
        }
        text.push_str(name);
    }

    fn write_call(&self, call: &Call<R>, text: &mut String) {
        text.extend([self.model.callee_name(call.callee), "("]);
        for (index, argument) in call.arguments.iter().enumerate() {
            text.extend((index > 0).then_some(", "));
            self.write(argument, 0, text);
        }
        text.push(')');
    }

    /// A line for each statement, and several for an `if`, whose branches are indented.
    pub(crate) fn lines(&self, action: &[Statement<R>]) -> Vec<String> {
        let mut lines = Vec::new();
        action.iter().for_each(|statement| self.add_lines(statement, 0, &mut lines));
        lines
    }

    fn add_lines(&self, statement: &Statement<R>, depth: usize, lines: &mut Vec<String>) {
        let indent = "  ".repeat(depth);
        let mut line = indent.clone();
        match statement {
            Statement::Assign(variable, value) => {
                line += &format!("{} = {};", (self.name)(variable), self.expression(value));
            }
            Statement::Call(call) => {
                self.write_call(call, &mut line);
                line += ";";
            }
            Statement::If(condition, then, otherwise) => {
                lines.push(format!("{indent}if ({}) then", self.expression(condition)));
                // The official grammar has no empty branch.
                lines.extend(then.is_empty().then(|| format!("{indent}  true;")));
                then.iter().for_each(|inner| self.add_lines(inner, depth + 1, lines));
                lines.extend((!otherwise.is_empty()).then(|| format!("{indent}else")));
                otherwise.iter().for_each(|inner| self.add_lines(inner, depth + 1, lines));
                line += "fi";
            }
        }
        lines.push(line);
    }
}

/// A variable or a parameter of an atom type.
pub(crate) fn name_in_atom(atom: &AtomType, name: &AtomRef) -> String {
    match *name {
        AtomRef::Variable(id) => atom.variables[id].name.clone(),
        AtomRef::Parameter(id) => atom.parameters[id].name.clone(),
    }
}

/// Whether this is a number with a sign of its own, or one that would take the prefix as its sign.
fn merges_with_prefix<R>(expr: &Expr<R>, before: &str) -> bool {
    match expr {
        Expr::Literal(number @ (Value::Int(_) | Value::Float(_))) => {
            before.ends_with('-') || literal(number).starts_with('-')
        }
        _ => false,
    }
}

pub(super) fn bare<'a>(name: &'a str, suffix: Option<&str>) -> &'a str {
    suffix.map_or(name, |suffix| name.trim_end_matches(suffix))
}
