//! A participant's step: in line, or as a job that another thread brings back.

use super::Scheduler;
use crate::code::{Failing, Log, Machine, Slot};
use crate::engine::agenda::{FixedStep, Table};
use crate::engine::job::Job;
use crate::engine::local_step::LocalStep;
use crate::engine::options::HandOff;
use crate::engine::report::Cause;
use crate::engine::timing::{Load, Placement};
use crate::program::AtomCode;
use crate::resolve::Part;
use rvmt_spec::id::Id;
use rvmt_spec::record::Event;
use rvmt_spec::semantics::{Fault, ModelError, Owner};
use std::time::{Duration, Instant};

/// The longest pause that [`HandOff::Always`] puts before a step, in nanoseconds.
const LONGEST_DELAY: u64 = 20_000;

impl<'p> Scheduler<'p> {
    #[inline(always)]
    pub(super) fn launch(&mut self, table: &Table, part: &Part) {
        let (component, atom) = (part.component, self.program.atom(part.component));
        let transition = part.transition_in(self.program, &self.state);
        let local = LocalStep { step: self.started, component, transition };
        match self.timing.place(local, atom.transitions[transition].pace) {
            Placement::InLine => self.run_in_line(table, atom, local),
            Placement::Timed => self.run_timed(table, atom, local),
            Placement::HandedOff => self.hand_off(table, local),
        }
    }

    /// Runs a step on the scheduler's own state, so the component is never seen busy.
    #[inline(always)]
    fn run_in_line(&mut self, table: &Table, atom: &AtomCode, local: LocalStep) {
        let LocalStep { component, transition, .. } = local;
        let base = self.program.components[component].base.index();
        let frame = &mut self.state.slots[base..base + atom.frame_size];
        let control = &mut self.state.controls[component];
        let before = atom.offers(control).clone();
        let mut machine = Machine { frame, world: &self.fixed.world, log: &mut self.log };
        let result = atom.step(control, transition, &mut machine);
        self.agenda.update(table, component, &before, atom.offers(control));
        self.conclude(local, result);
    }

    /// The same for a participant of a fixed interaction.
    #[inline(always)]
    pub(super) fn run_fixed(&mut self, step: &FixedStep) {
        let FixedStep { component, transition, target, frame, action } = *step;
        self.state.controls[component].place = target;
        let mut result = Ok(());
        if !action.is_empty() {
            let frame = &mut self.state.slots[frame.index()..];
            result = Machine { frame, world: &self.fixed.world, log: &mut self.log }.run(action);
        }
        self.conclude(LocalStep { step: self.started, component, transition }, result);
    }

    #[inline(never)]
    fn run_timed(&mut self, table: &Table, atom: &AtomCode, local: LocalStep) {
        let began = Instant::now();
        self.run_in_line(table, atom, local);
        self.timing.learn(local.component, local.transition, began.elapsed());
    }

    #[inline(never)]
    fn hand_off(&mut self, table: &Table, local: LocalStep) {
        let LocalStep { component, transition, .. } = local;
        let atom = self.program.atom(component);
        let mut slots = self.spare_slots.pop().unwrap_or_default();
        let frame = self.state.slots[self.program.frame(component)].iter_mut();
        slots.extend(frame.map(|slot| std::mem::replace(slot, Slot::Int(0))));
        let before = atom.offers(&self.state.controls[component]);
        self.agenda.update(table, component, before, atom.possible_offers(transition));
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
        let (before, after) = (job.atom.possible_offers(transition), job.atom.offers(&job.control));
        self.agenda.update(table, component, before, after);
        self.state.controls[component] = job.control;
        self.state.busy[component] = None;
        self.state.busy_count -= 1;
        self.log = job.log;
        self.timing.learn(component, transition, job.took);
        if job.result.is_ok() {
            self.reconstruction.arrive(job.local);
        }
        self.conclude(job.local, job.result);
        self.deliver();
    }

    /// The log has the calls of the step.
    #[inline(always)]
    fn conclude(&mut self, local: LocalStep, result: Failing<()>) {
        if let Err(fault) = result {
            return self.fail_step(local, *fault);
        }
        if self.notifier.is_recording {
            self.notifier.done(self.program, &self.state, local.component, &mut self.log);
        }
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
