//! Instants, and the intervals that bound temporal operators.

use std::fmt;
use std::ops::{Add, Sub};

/// An exact instant or span, in billionths of a second, of a step, or of a log's own unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i128);

/// What bounds count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// Each observed position is one unit later than the one before.
    Steps,
    /// Each position has an instant, which is not earlier than the one before.
    Time,
}

/// The spans from `from` to `to`, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    pub from: Time,
    /// `None` if it has no end.
    pub to: Option<Time>,
}

impl Time {
    /// One second, one step, or 1 in a log's own unit.
    pub const UNIT: Time = Time(1_000_000_000);
    /// No instant or bound is further from zero, so their sums never overflow.
    pub const LIMIT: Time = Time(10_i128.pow(36));
}

impl Add for Time {
    type Output = Time;

    fn add(self, other: Time) -> Time {
        Time(self.0 + other.0)
    }
}

impl Sub for Time {
    type Output = Time;

    fn sub(self, other: Time) -> Time {
        Time(self.0 - other.0)
    }
}

impl fmt::Display for Time {
    /// As a decimal number of units.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (size, unit) = (self.0.unsigned_abs(), Time::UNIT.0.unsigned_abs());
        let sign = if self.0 < 0 { "-" } else { "" };
        let text = format!("{sign}{}.{:09}", size / unit, size % unit);
        out.pad(text.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl Interval {
    /// That of an operator without a bound.
    pub const ALL: Interval = Interval { from: Time(0), to: None };

    /// Whether the span is one of its own.
    pub fn contains(self, span: Time) -> bool {
        self.from <= span && self.reaches(span)
    }

    /// Whether it contains this span or a longer one.
    pub fn reaches(self, span: Time) -> bool {
        self.to.is_none_or(|to| span <= to)
    }
}
