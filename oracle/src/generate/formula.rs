//! Formulas. Most of them stay undecided for many steps.

use super::Feature::Bounds;
use super::key::{Key, key};
use super::parts::{PartKind, Parts, values};
use super::strategies::{Strategies, fields};
use proptest::prelude::{BoxedStrategy, Just, any};
use proptest::sample::select;
use rvmt_spec::id::EventId;
use rvmt_spec::monitor::{Interval, Mtl, Time};

/// An event, or without one a constant, to which operators are applied in turn.
#[derive(Clone, Debug)]
pub(super) struct FormulaSketch {
    event: Option<Key>,
    truth: bool,
    operations: Parts<Operation>,
}

#[derive(Clone, Debug)]
struct Operation {
    operator: Operator,
    /// The left operand, or if it is flipped the right one.
    other: FormulaSketch,
    is_flipped: bool,
    /// Where an interval starts, and its width if it ends.
    bound: Option<(i128, Option<i128>)>,
}

#[derive(Clone, Copy, Debug)]
enum Operator {
    Unary(fn(Box<Mtl>) -> Mtl),
    Binary(fn(Box<Mtl>, Box<Mtl>) -> Mtl),
    TimedUnary(fn(Interval, Box<Mtl>) -> Mtl),
    TimedBinary(fn(Box<Mtl>, Interval, Box<Mtl>) -> Mtl),
}

use Operator::*;

const BOOLEAN: &[Operator] = &[
    Unary(Mtl::Not),
    Unary(Mtl::Not),
    Binary(Mtl::And),
    Binary(Mtl::Or),
    Binary(Mtl::Implies),
    Binary(Mtl::Iff),
];

const TEMPORAL: &[Operator] = &[
    Unary(Mtl::Next),
    Unary(Mtl::Yesterday),
    TimedUnary(Mtl::Eventually),
    TimedUnary(Mtl::Always),
    TimedUnary(Mtl::Once),
    TimedUnary(Mtl::Historically),
    TimedBinary(Mtl::Until),
    TimedBinary(Mtl::Release),
    TimedBinary(Mtl::Since),
    Binary(Mtl::WeakUntil),
];

impl Strategies {
    pub(super) fn proposition(&self) -> BoxedStrategy<FormulaSketch> {
        self.formula(vec![(35, self.temporal_operation(BOOLEAN, self.formula(Vec::new()), 0))])
    }

    /// Often of the shape `G(cause -> F effect)`, with any of its operators left out.
    pub(super) fn requirement(&self) -> BoxedStrategy<FormulaSketch> {
        let (proposition, bound) = (self.proposition(), self.with(Bounds, 85));
        let plain =
            |operators, bound| self.temporal_operation(operators, proposition.clone(), bound);
        let temporal = plain(TEMPORAL, bound);
        let cause = self.formula(vec![(30, temporal.clone())]);
        let second = self.formula(vec![(100, temporal.clone())]);
        let implied = fields!(Operation {
            operator: Just(Binary(Mtl::Implies)),
            other: cause,
            is_flipped: Just(false),
            bound: Just(None),
        });
        self.formula(vec![
            (80, temporal.clone()),
            (20, plain(BOOLEAN, 0)),
            (25, temporal),
            (30, plain(&[TimedUnary(Mtl::Eventually)], bound / 2)),
            (55, implied),
            (60, plain(&[TimedUnary(Mtl::Always)], bound / 8)),
            (10, self.temporal_operation(&BOOLEAN[2..], second, 0)),
        ])
    }

    fn formula(
        &self,
        operations: Vec<(u32, BoxedStrategy<Operation>)>,
    ) -> BoxedStrategy<FormulaSketch> {
        fields!(FormulaSketch {
            event: self.maybe(PartKind::Detail, 96, key()),
            truth: any::<bool>(),
            operations: self.listed(PartKind::Detail, operations),
        })
    }

    fn temporal_operation(
        &self,
        operators: &'static [Operator],
        other: BoxedStrategy<FormulaSketch>,
        bound: u32,
    ) -> BoxedStrategy<Operation> {
        let width = self.maybe(PartKind::Detail, 90, select(&[0, 1, 2, 3, 5, 8][..]));
        fields!(Operation {
            operator: select(operators),
            other: other,
            is_flipped: any::<bool>(),
            bound: self.maybe(PartKind::Detail, bound, (select(&[0, 0, 0, 1, 2, 4][..]), width)),
        })
    }
}

impl FormulaSketch {
    /// It has bounds if it gets a unit for them.
    pub fn build(&self, events: &[(Key, EventId)], unit: Option<Time>) -> Mtl {
        let event = self.event.and_then(|key| key.choose(events.iter().copied()));
        let first = event.map_or(Mtl::Constant(self.truth), Mtl::Event);
        values(&self.operations).fold(first, |formula, operation| {
            let interval = match operation.bound.zip(unit) {
                Some(((from, width), Time(unit))) => Interval {
                    from: Time(from * unit),
                    to: width.map(|it| Time((from + it) * unit)),
                },
                None => Interval::ALL,
            };
            let (this, other) = (Box::new(formula), Box::new(operation.other.build(events, unit)));
            match (operation.operator, operation.is_flipped) {
                (Unary(make), _) => make(this),
                (TimedUnary(make), _) => make(interval, this),
                (Binary(make), false) => make(other, this),
                (Binary(make), true) => make(this, other),
                (TimedBinary(make), false) => make(other, interval, this),
                (TimedBinary(make), true) => make(this, interval, other),
            }
        })
    }
}
