//! How a run has to end.

use crate::replay::history::History;
use crate::replay::{Cause, Report};
use rvmt_spec::id::{MonitorId, with_ids};
use rvmt_spec::monitor::Verdict;
use rvmt_spec::semantics::Answer;
use rvmt_spec::system::System;

pub(super) enum Goal {
    /// This property is `false`, and no other was before.
    Violation(MonitorId),
    /// The same fault, at the same place in the same instance.
    Error(Cause),
    /// Nothing is enabled.
    Deadlock,
    /// Nothing can fire, and time cannot pass.
    TimeLock,
}

impl Goal {
    /// The first of them that a run meets.
    pub(super) fn of(report: &Report) -> Option<Goal> {
        let violated = with_ids(&report.standings).filter(|(_, it)| it.verdict == Verdict::False);
        let violation = violated.min_by_key(|(_, it)| it.step).map(|(id, _)| Goal::Violation(id));
        let error = report.error.as_ref().map(|error| Goal::Error(error.cause.clone()));
        let time_lock = report.time_lock.as_ref().map(|_| Goal::TimeLock);
        violation.or(error).or(report.deadlock.then_some(Goal::Deadlock)).or(time_lock)
    }

    /// Whether a run has met it, if that run goes no further.
    pub(super) fn is_met(&self, history: &History) -> Option<bool> {
        let is_violated = history.standings.iter().any(|it| it.verdict == Verdict::False);
        match (self, history.error(history.reached)) {
            (Goal::Violation(monitor), _) if is_violated => {
                Some(history.standings[*monitor].verdict == Verdict::False)
            }
            (Goal::Error(cause), Some(error)) => Some(error.cause == *cause),
            (_, error) => (is_violated || error.is_some()).then_some(false),
        }
    }

    /// Whether a run meets it by having no more steps, given these answers to the calls of guards.
    pub(super) fn is_met_at_end(
        &self,
        system: &System,
        history: &History,
        answers: &[Answer],
    ) -> bool {
        match self {
            Goal::Deadlock => history.is_deadlock(system, answers),
            Goal::TimeLock => history.time_lock(system, answers).is_some(),
            Goal::Violation(_) | Goal::Error(_) => false,
        }
    }
}
