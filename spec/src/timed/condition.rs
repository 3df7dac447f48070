//! The interval in which a condition on clocks holds, if no step comes.

use super::clock::{limited, number, over, span, times};
use super::{ClockState, Interval};
use crate::model::{AtomRef, AtomTiming, BinaryOp, ClockCondition, Expr, UnaryOp, Value};
use crate::monitor::Time;
use crate::semantics::{FaultKind, Halt};
use std::ops::Bound::{Excluded, Included, Unbounded};

/// The clocks of an atom at an instant, and the way to evaluate what reads none.
pub(super) struct Clocks<'a> {
    pub timing: &'a AtomTiming,
    pub states: Vec<ClockState>,
    pub now: Time,
    pub data: &'a mut dyn FnMut(&Expr<AtomRef>) -> Result<Value, Halt>,
}

/// A quantity that changes evenly with time.
#[derive(Clone, Copy)]
struct Linear {
    now: Time,
    rate: f64,
}

impl Clocks<'_> {
    pub(super) fn interval(&mut self, condition: &ClockCondition) -> Result<Interval, Halt> {
        let (Some(first), Expr::Binary(op, left, right, _)) =
            (self.timing.first_clock(condition), condition)
        else {
            return Ok(throughout((self.data)(condition)? == Value::Bool(true)));
        };
        Ok(match op {
            BinaryOp::And => match self.interval(left)? {
                left if left.is_empty() => left,
                left => left.and(self.interval(right)?),
            },
            // One side is always or never.
            BinaryOp::Or => match self.interval(left)? {
                Interval::ALWAYS => Interval::ALWAYS,
                left => match self.interval(right)? {
                    right if right.is_empty() => left,
                    right => right,
                },
            },
            _ => {
                let unit = self.timing.clocks[first].unit;
                let (left, right) = (self.linear(left, unit)?, self.linear(right, unit)?);
                let positive = |a: Linear, b: Linear, is_strict| {
                    a.plus(b.negated()).positive(is_strict, self.now)
                };
                match op {
                    BinaryOp::Greater => positive(left, right, true),
                    BinaryOp::GreaterOrEqual => positive(left, right, false),
                    BinaryOp::Less => positive(right, left, true),
                    BinaryOp::LessOrEqual => positive(right, left, false),
                    _ => positive(left, right, false).and(positive(right, left, false)),
                }
            }
        })
    }

    fn linear(&mut self, term: &Expr<AtomRef>, unit: i64) -> Result<Linear, Halt> {
        let Some(first) = self.timing.first_clock(term) else {
            return Ok(Linear { now: span(&(self.data)(term)?, unit), rate: 0.0 });
        };
        Ok(match term {
            Expr::Unary(UnaryOp::Negate, a, _) => self.linear(a, unit)?.negated(),
            Expr::Binary(BinaryOp::Add, a, b, _) => {
                self.linear(a, unit)?.plus(self.linear(b, unit)?)
            }
            Expr::Binary(BinaryOp::Subtract, a, b, _) => {
                self.linear(a, unit)?.plus(self.linear(b, unit)?.negated())
            }
            Expr::Binary(BinaryOp::Multiply, a, b, _) => {
                let (a, b) = if self.timing.first_clock(a).is_some() { (a, b) } else { (b, a) };
                let (a, factor) = (self.linear(a, unit)?, number(&(self.data)(b)?));
                Linear { now: times(a.now, factor), rate: a.rate * factor }
            }
            Expr::Binary(BinaryOp::Divide, a, b, site) => {
                let (a, divisor) = (self.linear(a, unit)?, number(&(self.data)(b)?));
                if divisor == 0.0 {
                    return Err(FaultKind::DivisionByZero.at(*site).into());
                }
                Linear { now: over(a.now, divisor), rate: a.rate / divisor }
            }
            _ => Linear { now: self.states[first].at(self.now), rate: self.states[first].speed.0 },
        })
    }
}

impl Linear {
    fn negated(self) -> Linear {
        Linear { now: Time(0) - self.now, rate: -self.rate }
    }

    fn plus(self, other: Linear) -> Linear {
        Linear { now: limited((self.now + other.now).0), rate: self.rate + other.rate }
    }

    /// When it is above zero, or also at zero.
    fn positive(self, is_strict: bool, now: Time) -> Interval {
        if self.rate == 0.0 {
            return throughout(self.now > Time(0) || self.now == Time(0) && !is_strict);
        }
        let zero = limited((now - over(self.now, self.rate)).0);
        let end = if is_strict { Excluded(zero) } else { Included(zero) };
        if self.rate > 0.0 { Interval { from: end, to: Unbounded } } else { Interval::up_to(end) }
    }
}

fn throughout(holds: bool) -> Interval {
    if holds { Interval::ALWAYS } else { Interval::NEVER }
}
