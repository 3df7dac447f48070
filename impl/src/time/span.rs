//! Intervals of time, and the deadlines of urgent ones.

use rvmt_spec::id::ComponentId;
use rvmt_spec::model::{Position, Urgency};
use rvmt_spec::monitor::Time;
use rvmt_spec::timed::{Deadline, DeadlineCause, Interval};
use std::ops::Bound;

/// An end of an interval, in halves of a nanosecond. An open end lies half a nanosecond inside its
/// instant, so ends compare as plain numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge(i128);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub from: Edge,
    pub to: Edge,
}

/// When a port or an interaction is enabled, and how urgent it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constraint {
    pub span: Span,
    pub urgency: Urgency,
    /// Whether it rests on a busy component, and may turn out to be any part of `span`.
    pub is_vague: bool,
}

impl Edge {
    /// Beyond every instant.
    pub const NONE: Edge = Edge(1 << 124);

    #[inline(always)]
    pub fn at(instant: i128) -> Edge {
        Edge(2 * instant)
    }

    /// The last instant up to it.
    #[inline(always)]
    pub fn last(self) -> i128 {
        self.0 >> 1
    }

    /// The first instant from it on.
    #[inline(always)]
    pub fn first(self) -> i128 {
        (self.0 + 1) >> 1
    }

    #[inline(always)]
    pub fn is_open(self) -> bool {
        self.0 & 1 == 1
    }

    /// The deadline that it is as an upper end.
    pub fn deadline(
        self,
        cause: DeadlineCause,
        component: ComponentId,
        position: Position,
    ) -> Deadline {
        let mut deadline = Deadline::new(Time(self.first()), cause, component, position);
        deadline.is_open = self.is_open();
        deadline
    }
}

impl Span {
    pub const ALWAYS: Span = Span { from: Edge(-Edge::NONE.0), to: Edge::NONE };
    pub const NEVER: Span = Span { from: Edge::NONE, to: Edge(-Edge::NONE.0) };

    #[inline(always)]
    pub fn since(instant: i128, is_open: bool) -> Span {
        Span { from: Edge(2 * instant + i128::from(is_open)), ..Span::ALWAYS }
    }

    #[inline(always)]
    pub fn until(instant: i128, is_open: bool) -> Span {
        Span { to: Edge(2 * instant - i128::from(is_open)), ..Span::ALWAYS }
    }

    #[inline(always)]
    pub fn between(instant: i128, to: Edge) -> Span {
        Span { from: Edge::at(instant), to }
    }

    #[inline(always)]
    pub fn and(self, other: Span) -> Span {
        Span { from: self.from.max(other.from), to: self.to.min(other.to) }
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.from.first() > self.to.last()
    }

    #[inline(always)]
    pub fn meets(self, other: Span) -> bool {
        !self.and(other).is_empty()
    }

    #[inline(always)]
    pub fn contains(self, instant: i128) -> bool {
        self.from <= Edge::at(instant) && Edge::at(instant) <= self.to
    }

    /// What lies after another.
    #[inline(always)]
    pub fn after(self, other: Span) -> Span {
        Span { from: self.from.max(Edge(other.to.0 + 1)), ..self }
    }

    /// One of its instants, each as likely as any other. Without an end it is the first.
    #[inline(always)]
    pub fn draw(self, random: &mut fastrand::Rng) -> i128 {
        let (first, last) = (self.from.first(), self.to.last());
        match u64::try_from(last - first) {
            Ok(0) => first,
            Ok(length) => first + i128::from(random.u64(..=length)),
            Err(_) if self.to == Edge::NONE => first,
            Err(_) => random.i128(first..=last),
        }
    }

    /// As the specification writes one that has a start.
    pub fn interval(self) -> Interval {
        let bound = |edge: Edge, open: i128| match edge {
            Edge::NONE => Bound::Unbounded,
            _ if edge.is_open() => Bound::Excluded(Time(open)),
            _ => Bound::Included(Time(edge.last())),
        };
        Interval { from: bound(self.from, self.from.last()), to: bound(self.to, self.to.first()) }
    }
}

impl Constraint {
    pub const NONE: Constraint =
        Constraint { span: Span::ALWAYS, urgency: Urgency::Lazy, is_vague: false };

    #[inline(always)]
    pub fn and(self, other: &Constraint) -> Constraint {
        Constraint {
            span: self.span.and(other.span),
            urgency: self.urgency.max(other.urgency),
            is_vague: self.is_vague | other.is_vague,
        }
    }

    /// One that covers both, for a port that may turn out to have either.
    pub fn or(self, other: Constraint) -> Constraint {
        let (a, b) = (self.span, other.span);
        let span = Span { from: a.from.min(b.from), to: a.to.max(b.to) };
        let both = self.and(&other);
        Constraint {
            span,
            is_vague: both.is_vague || a != b || self.urgency != other.urgency,
            ..both
        }
    }

    /// Takes away what higher spans that lie ahead do not leave. `reach` is from the present to the
    /// end of the invariants.
    pub fn give_way(&mut self, highs: &mut [Span], reach: Span) {
        highs.sort_unstable_by_key(|high| high.from);
        for &high in &*highs {
            if high.meets(Span { to: reach.to.min(self.deadline(reach.from.first())), ..reach }) {
                self.span = self.span.after(high);
            } else {
                self.span.to = self.span.to.min(Edge(high.from.0 - 1));
            }
        }
    }

    /// How far it lets time pass. For a vague one that is the least that it may.
    #[inline(always)]
    pub fn deadline(&self, now: i128) -> Edge {
        if self.urgency == Urgency::Lazy {
            return Edge::NONE;
        }
        let left = self.span.and(Span::since(now, false));
        if left.is_empty() {
            Edge::NONE
        } else if self.urgency == Urgency::Eager || self.is_vague {
            Edge::at(left.from.last())
        } else if left.to.is_open() {
            Edge::NONE
        } else {
            left.to
        }
    }
}
