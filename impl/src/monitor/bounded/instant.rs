//! Instants and windows as plain numbers, and the positions that explain a verdict.

use rvmt_spec::monitor::{Interval, Time};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// In the units of [`Time`].
pub(super) type Instant = i128;

/// Later than any sum of an instant and a bound, and small enough to add to.
pub(super) const NEVER: Instant = 16 * Time::LIMIT.0;

/// An interval. `to` is [`NEVER`] if it has no end.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Window {
    pub from: Instant,
    pub to: Instant,
}

impl Window {
    pub(super) const ALL: Window = Window { from: 0, to: NEVER };

    pub(super) fn new(interval: Interval) -> Window {
        Window { from: interval.from.0, to: interval.to.map_or(NEVER, |to| to.0) }
    }

    #[inline]
    pub(super) fn is_endless(self) -> bool {
        self.to == NEVER
    }

    /// The last instant of the window that counts from `origin`.
    #[inline]
    pub(super) fn end(self, origin: Instant) -> Instant {
        if self.is_endless() { NEVER } else { origin + self.to }
    }
}

/// A position to name in an explanation. It has no effect on verdicts, so all causes compare as
/// equal, and states that differ only in them are one.
#[derive(Clone, Copy)]
pub(super) struct Cause(u64);

impl Cause {
    pub(super) const NONE: Cause = Cause(u64::MAX);

    #[inline]
    pub(super) fn at(position: u64) -> Cause {
        Cause(position)
    }

    #[inline]
    pub(super) fn position(self) -> Option<u64> {
        (self.0 != u64::MAX).then_some(self.0)
    }

    #[inline]
    pub(super) fn is(self, other: Cause) -> bool {
        self.0 == other.0
    }

    pub(super) fn earlier(self, other: Cause) -> Cause {
        Cause(self.0.min(other.0))
    }
}

impl PartialEq for Cause {
    fn eq(&self, _: &Cause) -> bool {
        true
    }
}

impl Eq for Cause {}

impl Ord for Cause {
    fn cmp(&self, _: &Cause) -> Ordering {
        Ordering::Equal
    }
}

impl PartialOrd for Cause {
    fn partial_cmp(&self, other: &Cause) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Cause {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// The instant from which a window counts, and the position that opened it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Origin {
    pub instant: Instant,
    pub cause: Cause,
}
