//! Guards and events, which tend to change with the state.

use super::Feature::{Externs, Rand};
use super::builder::Builder;
use super::expr::{Leaf, Operation, binary, int, not};
use super::key::{Key, key};
use super::mock::CRATE;
use super::parts::{PartKind, Parts, values};
use super::scope::Scope;
use super::strategies::{Strategies, fields};
use proptest::prelude::{BoxedStrategy, any};
use proptest::sample::select;
use rvmt_spec::model::BinaryOp::{self, *};
use rvmt_spec::model::{Expr, Type};

pub(super) const COMPARISONS: &[BinaryOp] =
    &[Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual];

#[derive(Clone, Debug)]
pub(super) struct Condition {
    first: Comparison,
    more: Parts<(BinaryOp, Comparison)>,
    is_negated: bool,
    /// Whether it is kept as a guard where there is nothing to read.
    may_be_constant: bool,
}

#[derive(Clone, Debug)]
struct Comparison {
    /// The name on the left, which decides the type.
    subject: Key,
    operations: Parts<Operation>,
    operator: BinaryOp,
    right: Leaf,
    /// In its place for an `int`, a number that the usual values lie on both sides of.
    threshold: Option<i64>,
    /// Whether a `float` is compared with an `int`.
    is_mixed: bool,
}

impl Strategies {
    pub(super) fn condition(&self) -> BoxedStrategy<Condition> {
        let calls = self.with(Rand, 15).max(self.with(Externs, 15));
        let comparison = fields!(Comparison {
            subject: key(),
            operations: self.operations(&[25 + calls, 8]),
            operator: select(COMPARISONS),
            right: self.leaf(50),
            threshold: self.maybe(PartKind::Detail, self.by_emphasis([55, 80, 80]), 0..=1i64),
            is_mixed: any::<bool>(),
        });
        let connective = select(&[And, Or, Or, Equal, NotEqual][..]);
        fields!(Condition {
            first: comparison.clone(),
            more: self.parts(PartKind::Detail, &[15, 4], (connective, comparison)),
            is_negated: self.flag(12),
            may_be_constant: self.flag(10),
        })
    }

    pub(super) fn guard(&self, percent: u32) -> BoxedStrategy<Option<Condition>> {
        self.maybe(PartKind::Guard, percent, self.condition())
    }
}

impl Builder {
    pub fn condition<R: Copy>(&mut self, condition: &Condition, scope: &Scope<R>) -> Expr<R> {
        let first = self.comparison(&condition.first, scope);
        let whole = values(&condition.more)
            .fold(first, |left, (op, next)| binary(left, *op, self.comparison(next, scope)));
        if condition.is_negated { not(whole) } else { whole }
    }

    /// Most guards that nothing can change are left out.
    pub fn guard<R: Copy>(
        &mut self,
        guard: &Option<Condition>,
        scope: &Scope<R>,
    ) -> Option<Expr<R>> {
        let condition = guard.as_ref()?;
        let expr = self.condition(condition, scope);
        let varies = expr.parts().iter().any(|it| matches!(it, Expr::Read(_) | Expr::Call(_)));
        (varies || condition.may_be_constant).then_some(expr)
    }

    fn comparison<R: Copy>(&mut self, comparison: &Comparison, scope: &Scope<R>) -> Expr<R> {
        let Comparison { subject, operations, operator, right, threshold, is_mixed } = comparison;
        // C++ would compare two literal strings by their addresses, so the left is never one.
        let (left, ty) = match scope.read(*subject, |ty| ty != CRATE) {
            Some(name) => (Expr::Read(name.reference), name.ty),
            None => (self.literal(2, Type::Int), Type::Int),
        };
        let its = if ty == Type::Float && *is_mixed { Type::Int } else { ty };
        let right = match threshold.filter(|_| ty == Type::Int) {
            Some(number) => int(number + i64::from(matches!(operator, Less | GreaterOrEqual))),
            None => self.native_leaf(right, its, scope),
        };
        match (ty, right) {
            (Type::Bool, right) if matches!(operator, Equal | NotEqual) => {
                binary(left, *operator, right)
            }
            (Type::Bool, _) => left,
            (Type::String, right) => binary(left, *operator, right),
            (_, right) => binary(self.apply(left, operations, ty, scope), *operator, right),
        }
    }
}
