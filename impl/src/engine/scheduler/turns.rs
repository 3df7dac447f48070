//! The scheduler as the work of the pool.

use super::in_time::Timekeeper;
use super::{Fixed, Scheduler};
use crate::engine::job::Job;
use crate::engine::local_step::LocalStep;
use crate::engine::pool::{Turn, Work};
use std::time::Duration;

/// A thread starts this many interactions before it gives way, so that brief meetings cost no sleep.
const SHORTEST_TURN: u64 = 16;

impl<'p> Work for Scheduler<'p> {
    type Task = Job<'p>;
    type Fixed = Fixed<'p>;

    fn run(fixed: &Fixed, job: &mut Job) {
        job.run(&fixed.world);
    }

    // An interaction starts only when there is a thread for it, which keeps the backlog short.
    fn advance(
        &mut self,
        fixed: &Fixed<'p>,
        thread: usize,
        is_wanted: impl Fn() -> bool,
    ) -> Turn<Job<'p>> {
        self.notifier.link.thread = thread as u32;
        let earliest_end = self.started + SHORTEST_TURN;
        let give_way = |scheduler: &Self| is_wanted() && scheduler.started >= earliest_end;
        let is_stuck = self.in_time(|it, keeper| it.advance_in_time(fixed, keeper, give_way));
        if is_stuck == Some(true) && self.state.busy_count == 0 {
            return if self.pause().is_some() { Turn::Wait } else { Turn::Finished };
        }
        while self.jobs.is_empty() && is_stuck.is_none() {
            let Some(choice) = self.draw(fixed) else {
                return if self.state.busy_count == 0 { Turn::Finished } else { Turn::Wait };
            };
            if give_way(self) {
                break;
            }
            self.start(&fixed.table, choice);
        }
        let Some(mut job) = self.jobs.pop_front() else { return Turn::Wait };
        let LocalStep { component, transition, .. } = job.local;
        job.load = self.timing.load(component, transition, job.atom.transitions[transition].pace);
        self.load.add(job.load);
        Turn::Run(job)
    }

    fn complete(&mut self, fixed: &Fixed, thread: usize, job: Job<'p>) {
        self.notifier.link.thread = thread as u32;
        self.load.remove(job.load);
        self.take_back(&fixed.table, job);
    }

    // A thread beyond the cores would only take turns with those that compute, and these are soon back.
    // In real time a sleeper has to learn when the next step is due.
    fn has_more(&mut self) -> bool {
        self.is_in_real_time()
            || self.load.cores_taken < self.cores && (!self.jobs.is_empty() || self.can_start())
    }

    fn expects_more_soon(&self) -> bool {
        (1..self.cores).contains(&self.load.ending_soon)
    }

    fn pause(&self) -> Option<Duration> {
        self.timekeeper.as_ref()?.wall_clock.as_ref()?.pause()
    }
}

impl<'p> Scheduler<'p> {
    /// Makes moves until there is a job or it should give way, and says whether it has run out of them.
    #[inline(never)]
    fn advance_in_time(
        &mut self,
        fixed: &Fixed<'p>,
        keeper: &mut Timekeeper<'p>,
        give_way: impl Fn(&Self) -> bool,
    ) -> bool {
        while self.jobs.is_empty() {
            let Some(next) = self.next_move(fixed, keeper) else { return true };
            if give_way(self) {
                break;
            }
            self.make_move(fixed, keeper, next);
        }
        false
    }

    fn is_in_real_time(&self) -> bool {
        self.timekeeper.as_ref().is_some_and(|keeper| keeper.wall_clock.is_some())
    }
}
