//! Intervals of time, and how long an urgency lets time pass.

use crate::model::Urgency;
use crate::monitor::Time;
use itertools::Itertools;
use std::cmp::{max_by_key, min_by_key};
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeBounds;

/// The instants between two ends. An instant is a whole number of nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub from: Bound<Time>,
    pub to: Bound<Time>,
}

/// When a port or an interaction is enabled, and how urgent it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Constraint {
    pub interval: Interval,
    pub urgency: Urgency,
}

impl Interval {
    pub const ALWAYS: Interval = Interval { from: Unbounded, to: Unbounded };
    pub const NEVER: Interval = Interval { from: Excluded(Time(0)), to: Excluded(Time(0)) };

    /// This instant and all later ones.
    pub fn since(instant: Time) -> Interval {
        Interval { from: Included(instant), to: Unbounded }
    }

    /// Everything up to this end.
    pub fn up_to(to: Bound<Time>) -> Interval {
        Interval { from: Unbounded, to }
    }

    /// Its first instant, if it has a start.
    pub fn first(self) -> Option<Time> {
        match self.from {
            Included(instant) => Some(instant),
            Excluded(instant) => Some(instant + Time(1)),
            Unbounded => None,
        }
    }

    /// Its last instant, if it has an end.
    pub fn last(self) -> Option<Time> {
        match self.to {
            Included(instant) => Some(instant),
            Excluded(instant) => Some(instant - Time(1)),
            Unbounded => None,
        }
    }

    pub fn is_empty(self) -> bool {
        self.first().zip(self.last()).is_some_and(|(first, last)| last < first)
    }

    pub fn contains(self, instant: Time) -> bool {
        (self.from, self.to).contains(&instant)
    }

    /// The intersection. `]4, ..` starts before `[5, ..`, although they have the same instants.
    #[must_use]
    pub fn and(self, other: Interval) -> Interval {
        let is_closed = |end| matches!(end, Included(_));
        let start = |it: &Interval| (it.first(), is_closed(it.from));
        let end = |it: &Interval| (it.to == Unbounded, it.last(), !is_closed(it.to));
        Interval { from: max_by_key(self, other, start).from, to: min_by_key(self, other, end).to }
    }

    /// What lies before its start.
    pub(super) fn before(self) -> Interval {
        opposite(self.from).map_or(Interval::NEVER, Interval::up_to)
    }

    /// What lies after its end.
    pub(super) fn after(self) -> Interval {
        opposite(self.to).map_or(Interval::NEVER, |from| Interval { from, to: Unbounded })
    }
}

fn opposite(end: Bound<Time>) -> Option<Bound<Time>> {
    match end {
        Included(instant) => Some(Excluded(instant)),
        Excluded(instant) => Some(Included(instant)),
        Unbounded => None,
    }
}

impl Constraint {
    /// That of a transition without clocks and urgency.
    pub const NONE: Constraint = Constraint { interval: Interval::ALWAYS, urgency: Urgency::Lazy };

    /// That of two ports together: the intersection, and the higher urgency.
    pub(super) fn and(self, other: Constraint) -> Constraint {
        let urgency = self.urgency.max(other.urgency);
        Constraint { interval: self.interval.and(other.interval), urgency }
    }

    /// The instant beyond which it lets no time pass.
    pub fn deadline(self, now: Time) -> Option<Time> {
        let left = self.interval.and(Interval::since(now));
        match (self.urgency, left.from, left.to) {
            _ if left.is_empty() => None,
            (Urgency::Delayable, _, Included(end)) => Some(end),
            (Urgency::Eager, Included(start) | Excluded(start), _) => Some(start),
            _ => None,
        }
    }

    /// The instants to which it lets time pass.
    pub(super) fn wait(self, now: Time) -> Interval {
        Interval { from: Included(now), to: self.deadline(now).map_or(Unbounded, Included) }
    }

    /// What it keeps below these intervals of higher priority, from the earliest on. It waits until
    /// the end of each that its deadline and the invariants let time reach, and comes before the others.
    pub(super) fn below(
        self,
        highs: impl Iterator<Item = Interval>,
        invariant: Interval,
        now: Time,
    ) -> Constraint {
        let ahead = highs.filter(|high| !high.and(Interval::since(now)).is_empty());
        ahead.sorted_by_key(|high| high.first()).fold(self, |low, high| {
            let is_out_of_reach = high.and(low.wait(now)).and(invariant).is_empty();
            let left = if is_out_of_reach { high.before() } else { high.after() };
            Constraint { interval: low.interval.and(left), ..low }
        })
    }

    /// What it becomes above these constraints of lower priority: it takes over the first of their
    /// deadlines that it can meet, since it keeps them from doing so.
    pub(super) fn above(self, lows: impl Iterator<Item = Constraint>, now: Time) -> Constraint {
        let deadlines = lows.filter_map(|low| low.deadline(now));
        let is_earlier = |&it: &Time| self.deadline(now).is_none_or(|own| it < own);
        match deadlines.filter(|&it| self.interval.contains(it)).filter(is_earlier).min() {
            None => self,
            Some(first) => self.and(Constraint {
                interval: Interval::up_to(Included(first)),
                urgency: Urgency::Delayable,
            }),
        }
    }
}
