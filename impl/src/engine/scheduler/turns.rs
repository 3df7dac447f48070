//! The scheduler as the work of the pool.

use super::{Fixed, Scheduler};
use crate::engine::job::Job;
use crate::engine::local_step::LocalStep;
use crate::engine::pool::{Turn, Work};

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
        while self.jobs.is_empty() {
            let Some(choice) = self.draw(fixed) else {
                return if self.state.busy_count == 0 { Turn::Finished } else { Turn::Wait };
            };
            if is_wanted() && self.started >= earliest_end {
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
    fn has_more(&mut self) -> bool {
        self.load.cores_taken < self.cores && (!self.jobs.is_empty() || self.can_start())
    }

    fn expects_more_soon(&self) -> bool {
        (1..self.cores).contains(&self.load.ending_soon)
    }
}
