//! How a run has ended.

use super::Scheduler;
use crate::engine::report::{End, Report};
use rvmt_spec::monitor::Time;
use rvmt_spec::timed::Deadline;
use std::sync::Arc;

impl Scheduler<'_> {
    pub fn report(&mut self) -> Report {
        let standstill = self.standstill();
        let (standings, violations) = self.reconstruction.findings();
        let (end, deadline) = if !violations.is_empty() && !self.keep_going {
            (End::Violation, None)
        } else if self.error.is_some() {
            (End::Error, None)
        } else if self.started == self.step_limit {
            (End::Steps, None)
        } else {
            standstill.unwrap_or((End::Interrupted, None))
        };
        let rests_on_calls = match end {
            End::Deadlock | End::TimeLock | End::MissedDeadline | End::Until => true,
            End::Error => self.timekeeper.is_some(),
            _ => false,
        };
        let system = self.program.system;
        let answers = if rests_on_calls { self.memos().all(system) } else { Vec::new() };
        let keeper = self.timekeeper.as_ref();
        self.fixed.world.host.inspect(|host| host.flush());
        Report {
            steps: self.started,
            end,
            standings,
            error: self.error.clone(),
            violations,
            answers,
            time: if end == End::Until { keeper.map(|it| Time(it.until)) } else { self.now() },
            deadline,
            lateness: keeper.and_then(|it| Some(it.wall_clock.as_ref()?.lateness())),
            elapsed: self.notifier.link.began.elapsed(),
        }
    }

    /// The end that the state or the time has brought, if any.
    fn standstill(&mut self) -> Option<(End, Option<Deadline>)> {
        let fixed = Arc::clone(&self.fixed);
        let in_time = self.in_time(|it, keeper| it.is_stuck_in_time(&fixed, &mut keeper.agenda));
        let is_stuck = in_time.unwrap_or_else(|| !self.can_start());
        let is_stuck = is_stuck
            && self.state.busy_count == 0
            && !self.is_stopping
            && self.started != self.step_limit;
        let Some(keeper) = &mut self.timekeeper else {
            return is_stuck.then_some((End::Deadlock, None));
        };
        keeper.end.clone().or_else(|| {
            let deadline = is_stuck.then(|| keeper.agenda.first_deadline(&self.state))?;
            Some((if deadline.is_some() { End::TimeLock } else { End::Deadlock }, deadline))
        })
    }
}
