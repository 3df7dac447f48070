//! What code may do with clocks. To the check of types they are `float` variables.

use crate::bip::expression::{Expression, Form};
use crate::bip::operators::{binary_symbol, is_comparison, is_logical, unary_symbol};
use crate::bip::parser::Name;
use crate::bip::problem::{Problem, Result};
use crate::bip::syntax;
use rustc_hash::FxHashMap;
use rvmt_spec::model::{AtomRef, BinaryOp, Call, Expr, Position, Site, Statement, UnaryOp};

/// A clock's name and unit.
pub(super) type Declared<'s> = &'s (Name<'s>, i64);

/// The clocks of an atom type.
pub(super) struct Clocks<'s>(pub FxHashMap<AtomRef, Declared<'s>>);

/// What a value has to do with clocks.
#[derive(Clone, Copy)]
enum Kind<'s> {
    Data,
    /// A span of time in the unit of this clock, which it reads.
    Span(Declared<'s>),
    /// A condition that holds in an interval of time.
    Interval,
}

/// An action sees its clocks at one instant, so there a comparison of clocks is plain data.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    Action,
    Guard,
}

impl<'s> Clocks<'s> {
    /// Checks that a condition holds in one interval of time. Tells whether it reads a clock.
    pub(super) fn condition(&self, condition: &Expr<AtomRef>) -> Result<bool> {
        Ok(!matches!(self.kind(condition, Within::Guard)?, Kind::Data))
    }

    /// Checks an action, whose written form has the positions of its assignments.
    pub(super) fn action(
        &self,
        action: &[Statement<AtomRef>],
        written: &[syntax::Statement],
    ) -> Result<()> {
        use syntax::Statement as Written;
        let is_kept = |statement: &&Written| {
            !matches!(
                statement,
                Written::Evaluate(Expression { form: Form::Literal(_) | Form::Name(_), .. })
            )
        };
        for pair in action.iter().zip(written.iter().filter(is_kept)) {
            match pair {
                (Statement::If(condition, then, otherwise), Written::If(_, first, second)) => {
                    self.kind(condition, Within::Action)?;
                    self.action(then, first)?;
                    self.action(otherwise, second)?;
                }
                (assignment, Written::Assign(name, _)) => self.assignment(assignment, name)?,
                (Statement::Call(call), _) => self.call(call, Within::Action)?,
                _ => unreachable!("in BIP2 a statement keeps its form"),
            }
        }
        Ok(())
    }

    pub(super) fn assignment(&self, assignment: &Statement<AtomRef>, name: &Name) -> Result<()> {
        let Statement::Assign(target, value) = assignment else { return Ok(()) };
        match (self.0.get(target), self.kind(value, Within::Action)?) {
            (Some(target), Kind::Span(read)) => same_unit(target, read, name.at),
            (None, Kind::Span((clock, _))) => Err(name
                .problem(format!("clock `{clock}` cannot be assigned to `{name}`, which is data"))),
            _ => Ok(()),
        }
    }

    fn kind(&self, value: &Expr<AtomRef>, within: Within) -> Result<Kind<'s>> {
        match value {
            Expr::Literal(_) | Expr::Constant(_) => Ok(Kind::Data),
            Expr::Read(name) => Ok(self.0.get(name).map_or(Kind::Data, |clock| Kind::Span(clock))),
            Expr::Unary(op, operand, site) => unary(*op, self.kind(operand, within)?, *site),
            Expr::Binary(op, left, right, site) => {
                binary(*op, [self.kind(left, within)?, self.kind(right, within)?], within, *site)
            }
            Expr::Call(call) => self.call(call, within).map(|()| Kind::Data),
        }
    }

    fn call(&self, call: &Call<AtomRef>, within: Within) -> Result<()> {
        for argument in &call.arguments {
            if !matches!(self.kind(argument, within)?, Kind::Data) {
                return Err(Problem::new(call.site.0, "a clock cannot be an argument of a call"));
            }
        }
        Ok(())
    }
}

fn unary(op: UnaryOp, operand: Kind<'_>, Site(at): Site) -> Result<Kind<'_>> {
    match (op, operand) {
        (_, Kind::Data) | (UnaryOp::Negate, _) => Ok(operand),
        _ => Err(no_interval(format!("`{}` cannot be applied to clocks", unary_symbol(op)), at)),
    }
}

fn binary(op: BinaryOp, sides: [Kind<'_>; 2], within: Within, Site(at): Site) -> Result<Kind<'_>> {
    use {BinaryOp::*, Kind::*};
    if let [Span(left), Span(right)] = sides {
        same_unit(left, right, at)?;
    }
    let refusal = |cause: &str| Err(Problem::new(at, cause));
    match (op, sides) {
        (_, [Data, Data]) => Ok(Data),
        (Or, [Interval, Interval]) => {
            Err(no_interval("clocks cannot stand on both sides of `||`".into(), at))
        }
        _ if is_logical(op) => Ok(Interval),
        (_, [Interval, _] | [_, Interval]) => refusal("a comparison of clocks cannot be compared"),
        _ if is_comparison(op) && within == Within::Action => Ok(Data),
        (NotEqual, _) => Err(no_interval("`!=` cannot be applied to clocks".into(), at)),
        _ if is_comparison(op) => Ok(Interval),
        (Add | Subtract | Multiply | Divide, [span, Data])
        | (Add | Subtract | Multiply, [Data, span])
        | (Add | Subtract, [span, _]) => Ok(span),
        (Multiply, _) => refusal("clocks cannot be multiplied by each other"),
        (Divide, [Span(_), _]) if within == Within::Action => Ok(Data),
        (Divide, _) => refusal("only a clock in an action can be divided by a clock"),
        _ => refusal(&format!("`{}` cannot be applied to clocks", binary_symbol(op))),
    }
}

fn no_interval(cause: String, at: Position) -> Problem {
    Problem::new(at, cause).help("a condition on clocks must hold in one interval of time")
}

fn same_unit(left: Declared, right: Declared, at: Position) -> Result<()> {
    if left.1 == right.1 {
        return Ok(());
    }
    let cause = format!("clocks `{}` and `{}` have different units", left.0, right.0);
    Err(Problem::new(at, cause).help("clocks that are compared, added or assigned need one unit"))
}
