//! Statements that set clocks and speeds, or depend on clocks.

use super::action::{Action, Stored};
use super::builder::Builder;
use super::clock::{Amount, ClockName, ClockScope, Comparison};
use super::condition::{COMPARISONS, Condition};
use super::expr::{binary, float, int};
use super::key::{Key, key};
use super::parts::{PartKind, Parts, values};
use super::strategies::{Strategies, fields};
use proptest::prelude::{BoxedStrategy, Just, Strategy, prop_oneof};
use proptest::sample::select;
use rvmt_spec::model::{AtomRef, BinaryOp, Expr, Statement, Type};

const SPEEDS: &[f64] = &[1.0, 1.0, 2.0, 2.0, 3.0, 0.5, 0.5, 1.5, 0.1, 0.0, 0.0, -1.0];

pub(super) type ClockAction = Parts<ClockStatement>;

#[derive(Clone, Debug)]
pub(super) struct ClockStatement {
    clock: Key,
    change: Change,
    on_data: Option<Condition>,
    on_clock: Option<Comparison>,
}

#[derive(Clone, Debug)]
enum Change {
    Set(Amount),
    /// `x = y`, or without another clock `x = x - 1`.
    Copy,
    /// A number, unless data give the speed.
    Speed(f64, Option<Stored>),
    Data(Action),
}

impl Strategies {
    pub(super) fn clock_action(&self, chances: &[u32]) -> BoxedStrategy<ClockAction> {
        let speed = (select(SPEEDS), self.maybe(PartKind::Detail, 15, self.stored()));
        let statement = fields!(ClockStatement {
            clock: key(),
            change: prop_oneof![
                4 => self.amount(&[0, 0, 1, 1]).prop_map(Change::Set),
                1 => Just(Change::Copy),
                4 => speed.prop_map(|(number, data)| Change::Speed(number, data)),
                1 => self.action(&[100]).prop_map(Change::Data),
            ]
            .no_shrink(),
            on_data: self.guard(20),
            on_clock: self.maybe(
                PartKind::Guard,
                25,
                self.clock_comparison(COMPARISONS, &[1, 2], 20)
            ),
        });
        self.parts(PartKind::Action, chances, statement)
    }
}

/// The keys that choose the clocks whose speeds an action sets.
pub(super) fn with_speeds(action: &ClockAction) -> impl Iterator<Item = Key> {
    values(action).filter(|it| matches!(it.change, Change::Speed(..))).map(|it| it.clock)
}

pub(super) fn reset(clock: ClockName) -> Statement<AtomRef> {
    Statement::Assign(clock.value, int(0))
}

impl Builder {
    pub fn clock_action(
        &mut self,
        action: &ClockAction,
        scope: ClockScope,
    ) -> Vec<Statement<AtomRef>> {
        values(action).flat_map(|it| self.clock_statement(it, scope.about(it.clock))).collect()
    }

    fn clock_statement(
        &mut self,
        sketch: &ClockStatement,
        scope: ClockScope,
    ) -> Vec<Statement<AtomRef>> {
        let ClockName { value, speed, scale, .. } = scope.main;
        let back = || binary(Expr::Read(value), BinaryOp::Subtract, int(scale));
        let body = match &sketch.change {
            Change::Set(amount) => vec![Statement::Assign(value, self.amount(amount, scope))],
            Change::Copy => vec![Statement::Assign(value, scope.partner().unwrap_or_else(back))],
            Change::Speed(number, data) => {
                let data = data.as_ref().and_then(|it| self.stored(it, Type::Float, scope.data));
                Vec::from_iter(
                    speed.map(|it| Statement::Assign(it, data.unwrap_or(float(*number)))),
                )
            }
            Change::Data(action) => self.action(action, scope.data),
        };
        if body.is_empty() {
            return body;
        }
        let on_data = sketch.on_data.as_ref().map(|it| self.condition(it, scope.data));
        let on_clock = sketch.on_clock.as_ref().map(|it| self.clock_comparison(it, scope));
        let under = |body, condition| vec![Statement::If(condition, body, Vec::new())];
        on_data.into_iter().chain(on_clock).fold(body, under)
    }
}
