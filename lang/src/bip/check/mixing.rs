//! BIP1's code is C, where numbers and truth values mix. A model's is strictly typed.
//!
//! A number `n` as a truth value becomes `n != 0`. A model has no way to write a truth value `b`
//! as a number, so the condition or statement around it is checked twice, with 1 and with 0 in its
//! place, and `b` chooses between the two results.

use super::code::{Checked, Code};
use crate::bip::expression::Expression;
use crate::bip::lexer::Dialect;
use crate::bip::problem::{Problem, Result};
use rvmt_spec::model::{BinaryOp, Expr, Position, Site, Statement, Type, UnaryOp, Value};

/// Each doubles the code around it.
const MAX_CASE_DEPTH: usize = 10;
/// Repeated code takes memory too, so each of its parts counts as this much work.
const COST_OF_A_REPEAT: u64 = 8;

type Check<'f, C, T> = &'f dyn Fn(&mut C) -> Result<T>;
type Choose<R, T> = fn(Box<Expr<R>>, [T; 2], Site) -> T;

impl<'s, R: Copy> Code<'_, 's, R> {
    /// The value, brought closer to `wanted` if C would do so.
    pub(super) fn as_in_c(&mut self, value: Checked<R>, wanted: Type, at: Position) -> Checked<R> {
        let int = |truth: bool| Box::new(Expr::Literal(Value::Int(truth.into())));
        match (&*value.0, value.1, wanted) {
            _ if self.checker.dialect != Dialect::Bip1 => value,
            (Expr::Literal(Value::Int(number)), _, Type::Bool) => {
                (Box::new(Expr::Literal(Value::Bool(*number != 0))), Type::Bool)
            }
            (_, Type::Int | Type::Float, Type::Bool) => {
                (Box::new(Expr::Binary(BinaryOp::NotEqual, value.0, int(false), Site(at))), wanted)
            }
            (Expr::Literal(Value::Bool(truth)), _, Type::Int | Type::Float) => {
                (int(*truth), Type::Int)
            }
            (_, Type::Bool, Type::Int | Type::Float) => {
                let assumed = self.assumed.iter().find(|assumed| assumed.0 == at);
                if assumed.is_none() {
                    self.undecided.get_or_insert((at, value.0));
                }
                (int(assumed.is_some_and(|assumed| assumed.1)), Type::Int)
            }
            _ => value,
        }
    }

    pub(super) fn condition(&mut self, condition: &'s Expression<'s>) -> Result<Box<Expr<R>>> {
        self.by_cases(&|code| code.value_as(condition, Type::Bool), either)
    }

    pub(super) fn statement_by_cases(
        &mut self,
        check: Check<Self, Statement<R>>,
    ) -> Result<Statement<R>> {
        self.by_cases(check, |truth, [then, otherwise], _| {
            Statement::If(*truth, vec![then], vec![otherwise])
        })
    }

    pub(super) fn count_repeated_work(&mut self, at: Position) -> Result<()> {
        if self.assumed.is_empty() { Ok(()) } else { self.checker.spend(COST_OF_A_REPEAT, at) }
    }

    fn by_cases<T>(&mut self, check: Check<Self, T>, choose: Choose<R, T>) -> Result<T> {
        let outer = self.undecided.take();
        let plain = check(self);
        match std::mem::replace(&mut self.undecided, outer) {
            Some((at, truth)) if plain.is_ok() => self.both_cases(at, truth, check, choose),
            _ => plain,
        }
    }

    fn both_cases<T>(
        &mut self,
        at: Position,
        truth: Box<Expr<R>>,
        check: Check<Self, T>,
        choose: Choose<R, T>,
    ) -> Result<T> {
        if self.assumed.len() == MAX_CASE_DEPTH {
            let cause =
                format!("more than the limit of {MAX_CASE_DEPTH} `bool` values stand for numbers");
            return Err(Problem::new(at, cause).help("split the expression"));
        }
        self.checker.spend(COST_OF_A_REPEAT * truth.parts().len() as u64, at)?;
        let mut assuming = |holds: bool| {
            self.assumed.push((at, holds));
            let checked = self.by_cases(check, choose);
            self.assumed.pop();
            checked
        };
        Ok(choose(truth, [assuming(true)?, assuming(false)?], Site(at)))
    }
}

/// `truth && then || !truth && otherwise`
fn either<R: Copy>(
    truth: Box<Expr<R>>,
    [then, otherwise]: [Box<Expr<R>>; 2],
    site: Site,
) -> Box<Expr<R>> {
    let join = |op, left, right| Box::new(Expr::Binary(op, left, right, site));
    let untruth = Box::new(Expr::Unary(UnaryOp::Not, truth.clone(), site));
    join(BinaryOp::Or, join(BinaryOp::And, truth, then), join(BinaryOp::And, untruth, otherwise))
}
