//! When the steps of a timed run happen, once some are left out.
//!
//! Each keeps its distance in time from the last one that was taken, as nearly as its interval allows.

use super::walk::Walk;
use crate::replay::choice::Resumption;
use crate::replay::history::History;
use rvmt_spec::monitor::Time;
use rvmt_spec::record::TimeEvent;
use rvmt_spec::semantics::Answer;
use rvmt_spec::system::System;
use rvmt_spec::timed::{self, Interval};
use std::hash::{DefaultHasher, Hash, Hasher};

impl Walk {
    /// The instant for what the long run had at `recorded`.
    pub(super) fn nearest(&self, instants: Interval, recorded: Time) -> Time {
        let wanted = recorded + self.shift;
        let at = instants.first().map_or(wanted, |first| first.max(wanted));
        instants.last().map_or(at, |last| last.min(at))
    }

    /// Lets time pass to that instant.
    pub(super) fn pass(&mut self, at: Time, recorded: Time) {
        self.history.pass(at);
        self.shift = at - recorded;
    }

    /// Ends the actions that take time, unless the run is over. Without a `recorded` resumption they
    /// end at once, on the answers with which the long run ends.
    pub(super) fn resume(
        &mut self,
        system: &System,
        recorded: &Option<Resumption>,
        last_answers: &[Answer],
    ) -> Option<TimeEvent> {
        let state = self.history.timed().filter(|_| goes_on(&self.history))?;
        let (recorded, answers) = match recorded {
            Some((at, answers)) => (*at, &answers[..]),
            None => (state.now - self.shift, last_answers),
        };
        let instants = timed::global::resumption(system, &state, answers)?;
        let instants = instants.map_err(|it| self.history.fail_to_resume(it)).ok()?;
        let at = self.nearest(instants, recorded);
        self.pass(at, recorded);
        self.history.resume(system, at);
        Some(TimeEvent::Resume(at, answers.to_vec()))
    }

    /// A hash of all that time adds to its state.
    pub(super) fn time_key(&self) -> u64 {
        self.history.clocks.as_ref().map_or(0, |clocks| {
            let mut hasher = DefaultHasher::new();
            (clocks, self.shift).hash(&mut hasher);
            hasher.finish()
        })
    }
}

fn goes_on(history: &History) -> bool {
    history.violations.is_empty() && history.error(history.reached).is_none()
}
