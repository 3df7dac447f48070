//! A participant's step: in line, or as a job that another thread brings back.

use super::Scheduler;
use crate::code::{Failing, Log, Machine, Slot};
use crate::engine::agenda::Table;
use crate::engine::job::Job;
use crate::engine::local_step::LocalStep;
use crate::engine::options::HandOff;
use crate::engine::report::Cause;
use crate::engine::timing::{Load, Placement};
use rvmt_spec::record::Event;
use rvmt_spec::semantics::{Fault, ModelError, Owner};
use std::time::{Duration, Instant};

/// The longest pause that [`HandOff::Always`] puts before a step, in nanoseconds.
const LONGEST_DELAY: u64 = 20_000;

impl<'p> Scheduler<'p> {
    #[inline(always)]
    pub(super) fn launch(&mut self, table: &Table, local: LocalStep) {
        let pace = self.program.atom(local.component).transitions[local.transition].pace;
        match self.timing.place(local, pace) {
            Placement::InLine => self.run_in_line(table, local),
            Placement::Timed => self.run_timed(table, local),
            Placement::HandedOff => self.hand_off(table, local),
        }
    }

    /// Runs a step on the scheduler's own state, so the component is never seen busy.
    #[inline(always)]
    fn run_in_line(&mut self, table: &Table, local: LocalStep) {
        let LocalStep { component, transition, .. } = local;
        let frame = &mut self.state.slots[self.program.frame(component)];
        let result = self.program.atom(component).step(
            &mut self.state.controls[component],
            transition,
            &mut Machine { frame, world: &self.fixed.world, log: &mut self.log },
        );
        self.conclude(table, local, result);
    }

    #[inline(never)]
    fn run_timed(&mut self, table: &Table, local: LocalStep) {
        let began = Instant::now();
        self.run_in_line(table, local);
        self.timing.learn(local.component, local.transition, began.elapsed());
    }

    #[inline(never)]
    fn hand_off(&mut self, table: &Table, local: LocalStep) {
        let LocalStep { component, transition, .. } = local;
        let atom = self.program.atom(component);
        let mut slots = self.spare_slots.pop().unwrap_or_default();
        let frame = self.state.slots[self.program.frame(component)].iter_mut();
        slots.extend(frame.map(|slot| std::mem::replace(slot, Slot::Int(0))));
        self.agenda.update(table, component, atom.possible_offers(transition));
        self.state.busy[component] = Some(transition);
        self.state.busy_count += 1;
        self.reconstruction.expect(local);

        let is_disturbed = self.timing.hand_off == Some(HandOff::Always) && self.random.bool();
        let delay = if is_disturbed { self.random.u64(..LONGEST_DELAY) } else { 0 };
        self.jobs.push_back(Job {
            local,
            atom,
            slots,
            control: std::mem::take(&mut self.state.controls[component]),
            log: Log::new(self.notifier.is_recording),
            load: Load::default(),
            delay: Duration::from_nanos(delay),
            result: Ok(()),
            took: Duration::ZERO,
        });
    }

    /// Takes a job back after it has run.
    pub fn take_back(&mut self, table: &Table, mut job: Job<'p>) {
        let LocalStep { component, transition, .. } = job.local;
        self.agenda.leave_state();
        self.state.slots[self.program.frame(component)].swap_with_slice(&mut job.slots);
        job.slots.clear();
        self.spare_slots.push(job.slots);
        self.state.controls[component] = job.control;
        self.state.busy[component] = None;
        self.state.busy_count -= 1;
        self.log = job.log;
        self.timing.learn(component, transition, job.took);
        if job.result.is_ok() {
            self.reconstruction.arrive(job.local);
        }
        self.conclude(table, job.local, job.result);
        self.deliver();
    }

    /// The log has the calls of the step.
    #[inline(always)]
    fn conclude(&mut self, table: &Table, local: LocalStep, result: Failing<()>) {
        if let Err(fault) = result {
            return self.fail_step(local, *fault);
        }
        if self.notifier.is_recording {
            self.notifier.done(self.program, &self.state, local.component, &mut self.log);
        }
        self.agenda.update(table, local.component, &self.state.controls[local.component].offers);
        if self.reconstruction.is_on {
            self.reconstruction.publish(local, &self.state);
        }
    }

    #[cold]
    fn fail_step(&mut self, LocalStep { step, component, .. }: LocalStep, fault: Fault) {
        if self.notifier.is_recording {
            self.notifier.event(&Event::Failed { component, outcomes: self.log.take_outcomes() });
        }
        self.fail(step, Cause::Model(ModelError { owner: Owner::Component(component), fault }));
    }
}
