//! Which source goes next in simulated time, and when.
//!
//! Each source plans an instant within its interval, and the earliest plan goes next, so no interval
//! is jumped over. A source that is open and has no end would always win that race. It is *free*
//! instead, and takes turns with the winner.

use super::minimum::Minimum;
use super::source::SourceId;
use crate::time::{Edge, Span};
use rvmt_spec::id::Id;

pub(super) struct Queue {
    planned: Minimum,
    /// Those that have planned `due_at`. Time waits for them.
    due: Pool,
    due_at: i128,
    free: Pool,
    /// When each source last fired.
    fired_at: Vec<i128>,
}

/// When the interactions of a source would like to fire.
pub(super) struct Wish {
    planned: Edge,
    is_free: bool,
}

impl Wish {
    pub const NONE: Wish = Wish { planned: Edge::NONE, is_free: false };

    /// Adds an interaction whose span lies ahead and is not empty.
    #[inline(always)]
    pub fn add(&mut self, span: Span, now: i128, random: &mut fastrand::Rng) {
        if span == Span::between(now, Edge::NONE) {
            self.is_free = true;
        } else {
            self.planned = self.planned.min(Edge::at(span.draw(random)));
        }
    }
}

/// Whose turn it is.
pub(super) enum Turn {
    /// A source, and the instants at which it should fire.
    Of(SourceId, Span),
    /// Time should pass, but every plan lies beyond a deadline.
    TooLate,
    Nobody,
}

/// A set from which any member can be drawn or taken at one cost.
struct Pool {
    members: Vec<SourceId>,
    positions: Vec<u32>,
}

const ABSENT: u32 = u32::MAX;

impl Pool {
    fn new(count: usize) -> Pool {
        Pool { members: Vec::new(), positions: vec![ABSENT; count] }
    }

    #[inline(always)]
    fn insert(&mut self, source: SourceId) {
        if self.positions[source] == ABSENT {
            self.positions[source] = self.members.len() as u32;
            self.members.push(source);
        }
    }

    #[inline(always)]
    fn remove(&mut self, source: SourceId) {
        let position = std::mem::replace(&mut self.positions[source], ABSENT);
        if position != ABSENT {
            self.members.swap_remove(position as usize);
            if let Some(&moved) = self.members.get(position as usize) {
                self.positions[moved] = position;
            }
        }
    }
}

impl Queue {
    pub fn new(count: usize) -> Queue {
        Queue {
            planned: Minimum::new(count),
            due: Pool::new(count),
            due_at: 0,
            free: Pool::new(count),
            fired_at: vec![-1; count],
        }
    }

    pub fn note_firing(&mut self, source: SourceId, at: i128) {
        self.fired_at[source] = at;
    }

    /// Replaces the plan of a source.
    #[inline(always)]
    pub fn plan(&mut self, source: SourceId, Wish { mut planned, mut is_free }: Wish, now: i128) {
        // Time waits for a source once in an instant, or a loop at the end of an interval would stop it.
        if planned == Edge::at(now) && self.fired_at[source] == now {
            (planned, is_free) = (Edge::NONE, true);
        }
        if is_free {
            self.free.insert(source)
        } else {
            self.free.remove(source)
        }
        if planned == Edge::at(now) && self.due_at == now {
            self.due.insert(source);
            planned = Edge::NONE;
        } else {
            self.due.remove(source);
        }
        self.planned.set(source.index(), planned);
    }

    pub fn has_plan(&self, source: SourceId) -> bool {
        self.planned.get(source.index()) != Edge::NONE
    }

    /// Takes back what a draw has done that did not lead to a step.
    #[inline(always)]
    pub fn reopen(&mut self, now: i128) {
        if self.due_at > now {
            while let Some(&source) = self.due.members.last() {
                self.due.remove(source);
                self.planned.set(source.index(), Edge::at(self.due_at));
            }
        }
        self.due_at = now;
    }

    /// `wait` has the instants to which time may pass. Unless it `may_wait`, only free sources have a turn.
    #[inline(always)]
    pub fn next(&mut self, wait: Span, may_wait: bool, random: &mut fastrand::Rng) -> Turn {
        let now = wait.from.first();
        if self.planned.least() < Edge::at(self.due_at) || self.due.members.is_empty() {
            self.reopen(now);
        }
        self.collect_due();
        let (free, due) = (self.free.members.len(), self.due.members.len());
        let draw = |random: &mut fastrand::Rng, count: usize| {
            if count == 1 { 0 } else { random.u32(..count as u32) as usize }
        };
        if due == 0 {
            let waits = usize::from(may_wait && self.planned.least() != Edge::NONE);
            if free + waits == 0 {
                return Turn::Nobody;
            } else if let Some(&source) = self.free.members.get(draw(random, free + waits)) {
                let to = Some(self.planned.least().min(wait.to)).filter(|&to| to != Edge::NONE);
                return Turn::Of(source, Span { to: to.unwrap_or(wait.from), ..wait });
            } else if self.planned.least() > wait.to {
                return Turn::TooLate;
            }
            self.due_at = self.planned.least().last();
            self.collect_due();
        }
        let due = &self.due.members;
        let free = if self.due_at == now { &self.free.members[..] } else { &[] };
        let index = draw(random, due.len() + free.len());
        let source = due.get(index).unwrap_or_else(|| &free[index - due.len()]);
        Turn::Of(*source, Span::between(self.due_at, Edge::at(self.due_at)))
    }

    #[inline(always)]
    fn collect_due(&mut self) {
        while self.planned.least() <= Edge::at(self.due_at) {
            let source = self.planned.least_item();
            self.planned.set(source, Edge::NONE);
            self.due.insert(SourceId::new(source));
        }
    }
}
