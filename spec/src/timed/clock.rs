//! Clocks, and arithmetic on nanoseconds. It rounds towards zero, and stops at [`Time::LIMIT`].

use crate::model::{Clock, Float, Value};
use crate::monitor::Time;

/// A clock as it was last set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ClockState {
    pub value: Time,
    pub since: Time,
    pub speed: Float,
}

impl ClockState {
    pub(super) const INITIAL: ClockState =
        ClockState { value: Time(0), since: Time(0), speed: Float(1.0) };

    /// Its value at an instant.
    pub fn at(self, now: Time) -> Time {
        limited((self.value + times(now - self.since, self.speed.0)).0)
    }

    /// Writes its value and its speed into the clock's variables.
    pub(super) fn show(self, clock: &Clock, now: Time, vars: &mut [Value]) {
        vars[clock.variable] = in_unit(self.at(now), clock.unit);
        if let Some(speed) = clock.speed {
            vars[speed] = Value::Float(self.speed);
        }
    }

    /// The clock after actions at one instant, which found it shown and have left these variables.
    pub(super) fn after(self, clock: &Clock, now: Time, vars: &[Value]) -> ClockState {
        let speed = clock.speed.map_or(self.speed, |speed| Float(number(&vars[speed])));
        match &vars[clock.variable] {
            set if *set != in_unit(self.at(now), clock.unit) => {
                ClockState { value: span(set, clock.unit), since: now, speed }
            }
            _ if speed != self.speed => ClockState { value: self.at(now), since: now, speed },
            _ => self,
        }
    }
}

pub(super) fn in_unit(span: Time, unit: i64) -> Value {
    Value::Float(Float(span.0 as f64 / unit as f64))
}

/// This many units, to the nearest nanosecond.
pub(super) fn span(count: &Value, unit: i64) -> Time {
    let (whole, fraction) = match *count {
        Value::Int(whole) => (i128::from(whole), 0.0),
        _ => (number(count) as i128, number(count).fract()),
    };
    let rest = (fraction * unit as f64).round() as i128;
    limited(whole.saturating_mul(unit.into()).saturating_add(rest))
}

pub(super) fn number(value: &Value) -> f64 {
    match *value {
        Value::Int(number) => number as f64,
        Value::Float(Float(number)) => number,
        _ => unreachable!("a well-typed clock meets only numbers"),
    }
}

/// It is exact for a whole factor.
pub(super) fn times(span: Time, factor: f64) -> Time {
    limited(match factor.fract() == 0.0 {
        true => span.0.saturating_mul(factor as i128),
        false => (span.0 as f64 * factor) as i128,
    })
}

/// It is exact for a whole divisor, which is not zero.
pub(super) fn over(span: Time, divisor: f64) -> Time {
    limited(match divisor.fract() == 0.0 {
        true => span.0 / divisor as i128,
        false => (span.0 as f64 / divisor) as i128,
    })
}

pub(super) fn limited(nanoseconds: i128) -> Time {
    Time(nanoseconds).clamp(Time(0) - Time::LIMIT, Time::LIMIT)
}
