//! Time in a log: each state's instant, the chosen one, and the deadlines that its engine keeps.

use super::listing::{Entry, Listing, shown};
use crate::replay::Fault;
use crate::replay::branch::Branch;
use crate::replay::history::History;
use crate::replay::state::Replay;
use crate::replay::timing::{resume_guards, resuming};
use rvmt_lang::trace::log::time::{print_instant, print_interval};
use rvmt_spec::monitor::Time;
use rvmt_spec::timed::{Deadline, DeadlineCause, Interval, Outlook, Prospect};
use std::ops::Bound::{Excluded, Included};

pub(super) const LATE: &str = "a violation of timing constraints";

/// The reference engine forgets the deadline of an interaction to which priorities leave nothing.
fn without_outranked(mut outlook: Outlook) -> Outlook {
    let now = outlook.now;
    // It takes away no more than lies up to that deadline, so an eager one may have something left.
    outlook.prospects.retain(|it| {
        !it.allowed.is_empty()
            || it.own.deadline(now).is_some_and(|at| it.own.interval.to != Included(at))
    });
    let sets = |it: &Prospect, deadline: &Deadline| {
        deadline.cause == DeadlineCause::Urgent(it.enabled.interaction.origin)
            && it.own.deadline(now) == Some(deadline.at)
    };
    outlook.deadlines.retain(|deadline| {
        matches!(deadline.cause, DeadlineCause::Invariant(_))
            || outlook.prospects.iter().any(|it| sets(it, deadline))
    });
    outlook
}

/// The instant of a choice lies in the interval of its entry.
pub(super) fn check_instant(line: u64, chosen: Entry, at: Option<Time>) -> Result<(), Fault> {
    match chosen.1 {
        Some(instants) if !at.is_some_and(|at| instants.contains(at)) => {
            Err(Fault::of_time(line, format!("an instant of {}", shown(chosen)), global_time(at)))
        }
        _ => Ok(()),
    }
}

pub(super) fn global_time(at: Option<Time>) -> String {
    at.map_or_else(
        || "no global time".to_owned(),
        |at| format!("global time {}", print_instant(at)),
    )
}

impl Replay<'_, '_, '_> {
    /// Takes the global time of a state: that of the last step, or that at which actions have ended.
    pub(super) fn arrive(&mut self, at: Option<Time>) -> Result<(), Fault> {
        let line = self.line;
        let allows = |Branch { history, .. }: &Branch| {
            let expected = match self.resumption(history) {
                Some(it) if at.is_some_and(|at| it.contains(at)) => return Ok(at),
                Some(it) if it.is_empty() => LATE.to_owned(),
                Some(it) => {
                    format!("a global time in {}, when actions may end", print_interval(it))
                }
                None if history.model_error.is_some() || at == history.now() => return Ok(None),
                None => global_time(history.now()),
            };
            Err(Fault::of_time(line, expected, global_time(at)))
        };
        let instants = self.branches.sift(self.branches.all.iter().map(allows).collect())?;
        self.resume(instants, &[]);
        Ok(())
    }

    /// The multi-threaded engine does not say when actions ended. The latest instant that the listing
    /// allows leaves the fewest deadlines ahead of it.
    pub(super) fn arrive_before(&mut self, listing: &Listing) {
        let starts = listing.entries().iter().filter_map(|entry| match entry.instants?.from {
            Included(start) | Excluded(start) => Some(start),
            _ => None,
        });
        let start = starts.min();
        let instant = |branch: &Branch| {
            let instants = self.resumption(&branch.history).filter(|it| !it.is_empty())?;
            start.into_iter().chain(instants.last()).min().max(instants.first())
        };
        self.resume(self.branches.all.iter().map(instant).collect(), &[]);
    }

    /// The log does not name its engine. It is taken for the reference engine's until it fails a check
    /// that it passes with all deadlines kept, as the optimised engine keeps them.
    pub(super) fn by_either_engine<T, E>(
        &mut self,
        check: impl Fn(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        check(self).or_else(|first| {
            if !self.context.is_timed || std::mem::replace(&mut self.keeps_deadlines, true) {
                return Err(first);
            }
            check(self).map_err(|_| first)
        })
    }

    /// The outlook of the log's engine.
    pub(super) fn outlook(&self, history: &History) -> Option<Outlook> {
        let outlook = history.outlook(self.context.system, &[])?;
        Some(if self.keeps_deadlines { outlook } else { without_outranked(outlook) })
    }

    /// When the actions that take time may end, if there are any and nothing has failed.
    pub(super) fn resumption(&self, history: &History) -> Option<Interval> {
        resuming(history).next().filter(|_| history.model_error.is_none())?;
        Some(self.outlook(history)?.wait().and(resume_guards(history)))
    }
}
