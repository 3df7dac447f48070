//! Conditions on clocks. Their numbers are a few ticks, so that ends coincide and intervals overlap.

use super::Feature::Timed;
use super::action::Stored;
use super::builder::Builder;
use super::condition::Condition;
use super::expr::{binary, float, int, unary};
use super::key::{Key, key};
use super::parts::{PartKind, Parts, at, values};
use super::scope::Scope;
use super::strategies::{Strategies, fields};
use proptest::prelude::{BoxedStrategy, Strategy, any};
use proptest::sample::select;
use rvmt_spec::model::BinaryOp::{self, *};
use rvmt_spec::model::{AtomRef, Clock, ClockCondition, Expr, Type, UnaryOp};

/// The position of the second among [`Clock::UNITS`].
pub(super) const SECOND: usize = 3;

/// A clock as code names it.
#[derive(Clone, Copy)]
pub(super) struct ClockName {
    pub key: Key,
    pub value: AtomRef,
    pub speed: Option<AtomRef>,
    /// How many of its units make a tick.
    pub scale: i64,
}

/// What the timed code of an atom can name, and the clock that it is mostly about.
#[derive(Clone, Copy)]
pub(super) struct ClockScope<'a> {
    pub data: &'a Scope<AtomRef>,
    pub clocks: &'a [ClockName],
    pub main: ClockName,
}

/// A conjunction of comparisons.
#[derive(Clone, Debug)]
pub(super) struct ClockGuard {
    comparisons: Parts<Comparison>,
    /// A condition on data that also makes it hold, and whether that comes first.
    alternative: Option<(Condition, bool)>,
}

#[derive(Clone, Debug)]
pub(super) struct Comparison {
    /// Without one it is the main clock.
    clock: Option<Key>,
    shape: Option<Shape>,
    operator: BinaryOp,
    amount: Amount,
    is_flipped: bool,
}

/// What stands in place of the clock `x`.
#[derive(Clone, Copy, Debug)]
enum Shape {
    /// `x - y` or `x + y`
    WithClock(BinaryOp),
    /// `x * 2`, `x / 2` or `x + 2`
    WithInt(BinaryOp, i64),
    /// `0.5 * x`
    Halved,
    /// `-x`, compared with the negated amount
    Negated,
    /// `x`, compared with `y + amount`
    Ahead,
}

/// A number of ticks.
#[derive(Clone, Debug)]
pub(super) struct Amount {
    ticks: i64,
    is_float: bool,
    /// What stands for one of the ticks.
    data: Option<Stored>,
}

impl Strategies {
    /// The position among [`Clock::UNITS`] of the unit that a sample's numbers count.
    pub(super) fn tick(&self) -> impl Strategy<Value = usize> + use<> {
        let other = self.maybe(PartKind::Detail, self.with(Timed, 55), 0..Clock::UNITS.len());
        other.prop_map(|unit| unit.unwrap_or(SECOND))
    }

    /// The chances are those of a lower bound, of an upper one, and of any further comparison.
    pub(super) fn clock_guard(
        &self,
        [lower, upper, further]: [u32; 3],
        upper_ticks: &'static [i64],
    ) -> BoxedStrategy<ClockGuard> {
        let from = [GreaterOrEqual, GreaterOrEqual, GreaterOrEqual, Greater];
        let any_way = [Equal, Equal, GreaterOrEqual, Greater, LessOrEqual, Less];
        let comparisons = vec![
            (lower, self.clock_comparison(&from, &[0, 1, 1, 1, 2], 12)),
            (upper, self.clock_comparison(&[LessOrEqual, LessOrEqual, Less], upper_ticks, 12)),
            (further, self.clock_comparison(&any_way, &[0, 1, 1, 2, 2], 55)),
        ];
        fields!(ClockGuard {
            comparisons: self.listed(PartKind::Guard, comparisons),
            alternative: self.maybe(PartKind::Guard, 12, (self.condition(), any::<bool>())),
        })
    }

    /// `unusual` is the chance that it is about more than the main clock as it is.
    pub(super) fn clock_comparison(
        &self,
        operators: &[BinaryOp],
        ticks: &'static [i64],
        unusual: u32,
    ) -> BoxedStrategy<Comparison> {
        use Shape::*;
        let two = [WithClock(Subtract), WithClock(Subtract), WithClock(Add), Ahead];
        let numbers = [(Multiply, 2), (Multiply, 3), (Divide, 2), (Add, 1), (Subtract, 1)];
        let one = numbers.map(|(operator, number)| WithInt(operator, number));
        let shapes = [&two[..], &one, &[Halved, Negated]].concat();
        fields!(Comparison {
            clock: self.maybe(PartKind::Detail, unusual, key()),
            shape: self.maybe(PartKind::Detail, unusual, select(shapes)),
            operator: select(operators.to_vec()),
            amount: self.amount(ticks),
            is_flipped: self.flag(20),
        })
    }

    pub(super) fn amount(&self, ticks: &'static [i64]) -> BoxedStrategy<Amount> {
        fields!(Amount {
            ticks: select(ticks),
            is_float: self.flag(15),
            data: self.maybe(PartKind::Detail, 20, self.stored()),
        })
    }
}

impl ClockGuard {
    pub fn has_start(&self) -> bool {
        at(&self.comparisons, 0).is_some()
    }

    /// The same, with `>=` for `>`.
    pub fn with_closed_start(&self) -> ClockGuard {
        let mut closed = self.clone();
        let open = closed.comparisons.iter_mut().filter(|it| it.value.operator == Greater);
        open.for_each(|it| it.value.operator = GreaterOrEqual);
        closed
    }
}

impl ClockScope<'_> {
    /// The same, with the main clock that a key chooses.
    pub fn about(self, key: Key) -> Self {
        let chosen = key.choose(self.clocks.iter().map(|it| (it.key, *it)));
        ClockScope { main: chosen.unwrap_or(self.main), ..self }
    }

    /// Another clock that has the unit of the main one.
    pub fn partner(self) -> Option<Expr<AtomRef>> {
        let fits = |it: &&ClockName| it.scale == self.main.scale && it.value != self.main.value;
        self.clocks.iter().find(fits).map(|it| Expr::Read(it.value))
    }
}

impl Builder {
    /// There is none without a comparison.
    pub fn clock_guard(&mut self, guard: &ClockGuard, scope: ClockScope) -> Option<ClockCondition> {
        let each = values(&guard.comparisons).map(|it| self.clock_comparison(it, scope));
        let all = each.reduce(|left, right| binary(left, And, right))?;
        Some(match &guard.alternative {
            None => all,
            Some((data, true)) => binary(self.condition(data, scope.data), Or, all),
            Some((data, false)) => binary(all, Or, self.condition(data, scope.data)),
        })
    }

    pub fn clock_comparison(&mut self, sketch: &Comparison, scope: ClockScope) -> ClockCondition {
        let scope = sketch.clock.map_or(scope, |key| scope.about(key));
        let (x, amount) = (Expr::Read(scope.main.value), self.amount(&sketch.amount, scope));
        let negated = |it| unary(UnaryOp::Negate, it);
        let (left, right) = match (sketch.shape, scope.partner()) {
            (Some(Shape::WithClock(op)), Some(y)) => (binary(x, op, y), amount),
            (Some(Shape::Ahead), Some(y)) => (x, binary(y, Add, amount)),
            (Some(Shape::WithInt(op, number)), _) => (binary(x, op, int(number)), amount),
            (Some(Shape::Halved), _) => (binary(float(0.5), Multiply, x), amount),
            (Some(Shape::Negated), _) => (negated(amount), negated(x)),
            _ => (x, amount),
        };
        match (sketch.is_flipped, sketch.operator) {
            (true, Less) => binary(right, Greater, left),
            (true, LessOrEqual) => binary(right, GreaterOrEqual, left),
            (true, Greater) => binary(right, Less, left),
            (true, GreaterOrEqual) => binary(right, LessOrEqual, left),
            (true, operator) => binary(right, operator, left),
            (false, operator) => binary(left, operator, right),
        }
    }

    /// In the unit of the main clock.
    pub fn amount(&mut self, amount: &Amount, scope: ClockScope) -> Expr<AtomRef> {
        let (Amount { ticks, is_float, data }, scale) = (amount, scope.main.scale);
        let ty = if *is_float { Type::Float } else { Type::Int };
        let Some(data) = data.as_ref().and_then(|it| self.stored(it, ty, scope.data)) else {
            let with_a_half = (*ticks as f64 + 0.5) * scale as f64;
            return if *is_float { float(with_a_half) } else { int(ticks * scale) };
        };
        let sum = if *ticks > 1 { binary(data, Add, int(ticks - 1)) } else { data };
        if scale > 1 { binary(sum, Multiply, int(scale)) } else { sum }
    }
}
