//! Clocks, and arithmetic on nanoseconds that stops at the limit of time.

use crate::code::{Address, Number, Slot};
use rvmt_spec::model::Clock;
use rvmt_spec::monitor::Time;

/// A clock as it was last set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ClockState {
    value: i128,
    since: i128,
    pub speed: f64,
}

/// Where an atom's code finds a clock.
pub(crate) struct ClockCode {
    pub value: Address,
    pub speed: Option<Address>,
    unit: i64,
}

impl ClockState {
    pub const INITIAL: ClockState = ClockState { value: 0, since: 0, speed: 1.0 };

    #[inline(always)]
    pub fn at(&self, now: i128) -> i128 {
        limited(self.value + scaled(now - self.since, self.speed))
    }

    /// Its value in a unit of this many nanoseconds.
    #[inline(always)]
    pub fn shown(&self, now: i128, unit: i64) -> f64 {
        in_unit(self.at(now), unit)
    }
}

impl ClockCode {
    pub fn new(clock: &Clock) -> ClockCode {
        let speed = clock.speed.map(|variable| Address(variable.0));
        ClockCode { value: Address(clock.variable.0), speed, unit: clock.unit }
    }

    /// Writes a clock into a frame before an action, and gives the value that it wrote.
    #[inline(always)]
    pub fn show(&self, clock: &ClockState, now: i128, frame: &mut [Slot]) -> f64 {
        let shown = clock.shown(now, self.unit);
        *frame[self.value].float_mut() = shown;
        if let Some(speed) = self.speed {
            *frame[speed].float_mut() = clock.speed;
        }
        shown
    }

    /// The clock after actions that found it as `shown`.
    #[inline(always)]
    pub fn read(
        &self,
        (before, shown): &(ClockState, f64),
        now: i128,
        frame: &mut [Slot],
    ) -> ClockState {
        let speed = self.speed.map_or(before.speed, |speed| *frame[speed].float_mut());
        let value = *frame[self.value].float_mut();
        if value.to_bits() != shown.to_bits() {
            ClockState { value: nanoseconds(Number::Float(value), self.unit), since: now, speed }
        } else if speed.to_bits() != before.speed.to_bits() {
            ClockState { value: before.at(now), since: now, speed }
        } else {
            *before
        }
    }
}

#[inline(always)]
pub(crate) fn in_unit(nanoseconds: i128, unit: i64) -> f64 {
    as_float(nanoseconds) / unit as f64
}

/// This many units, to the nearest nanosecond.
#[inline(always)]
pub(super) fn nanoseconds(count: Number, unit: i64) -> i128 {
    match count {
        // No product of two 64-bit numbers with a unit of at most a day reaches the limit.
        Number::Int(whole) => i128::from(whole) * i128::from(unit),
        Number::Float(count) if is_small_and_whole(count) => {
            i128::from(count as i64) * i128::from(unit)
        }
        Number::Float(count) => rounded(count, unit),
    }
}

#[inline(never)]
fn rounded(count: f64, unit: i64) -> i128 {
    let rest = (count.fract() * unit as f64).round() as i128;
    limited((count as i128).saturating_mul(unit.into()).saturating_add(rest))
}

/// The product, rounded towards zero.
#[inline(always)]
pub(super) fn scaled(span: i128, factor: f64) -> i128 {
    #[inline(never)]
    fn product(span: i128, factor: f64) -> i128 {
        let is_whole = factor.fract() == 0.0;
        if is_whole {
            span.saturating_mul(factor as i128)
        } else {
            (as_float(span) * factor) as i128
        }
    }
    limited(if factor == 1.0 { span } else { product(span, factor) })
}

/// The quotient, rounded towards zero. The divisor is not zero.
#[inline(always)]
pub(super) fn divided(span: i128, divisor: f64) -> i128 {
    #[inline(never)]
    fn quotient(span: i128, divisor: f64) -> i128 {
        let is_whole = divisor.fract() == 0.0;
        limited(if is_whole { span / divisor as i128 } else { (as_float(span) / divisor) as i128 })
    }
    match divisor {
        1.0 => span,
        -1.0 => -span,
        _ => quotient(span, divisor),
    }
}

#[inline(always)]
pub(super) fn limited(nanoseconds: i128) -> i128 {
    nanoseconds.clamp(-Time::LIMIT.0, Time::LIMIT.0)
}

#[inline(always)]
fn is_small_and_whole(number: f64) -> bool {
    f64::from(number as i32) == number
}

/// The processor converts 64 bits itself.
#[inline(always)]
fn as_float(number: i128) -> f64 {
    #[cold]
    #[inline(never)]
    fn large(number: i128) -> f64 {
        number as f64
    }
    i64::try_from(number).map_or_else(|_| large(number), |small| small as f64)
}
