//! `G(trigger -> hold U[l,h] goal)` and `G(trigger -> !(hold U[l,h] goal))`, where the three look
//! only at the past. These include `F[l,h]`, `G[l,h]` and `R[l,h]` after a trigger.

use super::instant::{Cause, Instant, NEVER, Origin, Window};
use super::past::Past;
use super::term::Term;
use std::collections::VecDeque;

#[derive(Clone, Copy)]
pub(super) struct Response {
    pub trigger: Term,
    pub hold: Term,
    pub goal: Term,
    pub window: Window,
    /// Whether the goal must not come.
    pub is_negated: bool,
}

/// The triggers that are not settled, oldest first. Of those whose window is open, only the most
/// demanding one is kept.
pub(super) type Triggers = VecDeque<Origin>;

impl Response {
    /// Reads a position. The error is the trigger that it fails.
    #[inline(always)]
    pub(super) fn read(
        &self,
        triggers: &mut Triggers,
        past: &Past,
        here: Origin,
    ) -> Result<(), Cause> {
        if past.holds(self.trigger)
            && triggers.back().is_none_or(|last| last.instant < here.instant)
        {
            // Most instances have one trigger at a time.
            triggers.reserve_exact(usize::from(triggers.capacity() == 0));
            triggers.push_back(here);
            self.drop_redundant(triggers, here.instant);
        }
        let Some(&first) = triggers.front() else { return Ok(()) };
        if past.holds(self.goal) && self.is_open(first, here.instant) {
            if self.is_negated {
                return Err(first.cause);
            }
            triggers.pop_front();
        }
        match triggers.front() {
            Some(_) if past.holds(self.hold) => {}
            Some(first) if !self.is_negated => return Err(first.cause),
            _ => triggers.clear(),
        }
        Ok(())
    }

    /// Lets time pass. The error is the trigger whose deadline is missed.
    #[inline(always)]
    pub(super) fn pass(&self, triggers: &mut Triggers, now: Instant) -> Result<(), Cause> {
        while let Some(first) = triggers.front().filter(|it| self.window.end(it.instant) < now) {
            if !self.is_negated {
                return Err(first.cause);
            }
            triggers.pop_front();
        }
        self.drop_redundant(triggers, now);
        Ok(())
    }

    /// The instant at which a deadline is missed, or at which the last window has closed.
    pub(super) fn wake_time(&self, triggers: &Triggers) -> Instant {
        let trigger = if self.is_negated { triggers.back() } else { triggers.front() };
        trigger.map_or(NEVER, |it| self.window.end(it.instant) + 1)
    }

    /// Makes `now` instant 0. Once an endless window is open, its age does not matter.
    pub(super) fn rebase(&self, triggers: &mut Triggers, now: Instant) {
        let oldest = if self.window.is_endless() { -self.window.from } else { -NEVER };
        triggers.iter_mut().for_each(|it| it.instant = oldest.max(it.instant - now));
    }

    #[inline(always)]
    fn is_open(&self, trigger: Origin, now: Instant) -> bool {
        trigger.instant + self.window.from <= now
    }

    /// The earliest deadline is the hardest to meet, and the latest the hardest to outlast.
    #[inline(always)]
    fn drop_redundant(&self, triggers: &mut Triggers, now: Instant) {
        while triggers.get(1).is_some_and(|&second| self.is_open(second, now)) {
            if !self.is_negated {
                triggers.swap(0, 1);
            }
            triggers.pop_front();
        }
    }
}
