//! A participant's step: in line, or as a job that another thread brings back.

use super::Scheduler;
use crate::code::{Log, Machine, Slot};
use crate::engine::agenda::{FixedStep, Participant, Table};
use crate::engine::job::Job;
use crate::engine::local_step::LocalStep;
use crate::engine::options::HandOff;
use crate::engine::report::Cause;
use crate::engine::timed::Change;
use crate::engine::timing::{Load, Placement};
use crate::program::{State, TransitionCode};
use crate::resolve::Part;
use rvmt_spec::id::Id;
use rvmt_spec::record::Event;
use rvmt_spec::semantics::{Fault, ModelError, Owner};
use std::time::{Duration, Instant};

/// The longest pause that [`HandOff::Always`] puts before a step, in nanoseconds.
const LONGEST_DELAY: u64 = 20_000;

impl<'p> Scheduler<'p> {
    /// Runs a participant's step or hands it off, and gives its transition.
    #[inline(always)]
    pub(super) fn launch<'t, const IN_TIME: bool>(
        &mut self,
        table: &Table<'t>,
        part: &Part,
    ) -> &'t TransitionCode {
        let (component, participant) = (part.component, &table.participants[part.component]);
        let transition = part.transition_in(participant.atom, &self.state);
        let local = LocalStep { step: self.started, component, transition };
        let code = &participant.atom.transitions[transition];
        match self.timing.place(local, code.pace) {
            Placement::InLine => self.run_in_line::<IN_TIME>(table, participant, local),
            Placement::Timed => self.run_timed::<IN_TIME>(table, participant, local),
            Placement::HandedOff => self.hand_off::<IN_TIME>(table, participant, local),
        }
        code
    }

    /// Runs a step on the scheduler's own state, so the component is never seen busy.
    #[inline(always)]
    fn run_in_line<const IN_TIME: bool>(
        &mut self,
        table: &Table,
        participant: &Participant,
        local: LocalStep,
    ) {
        let frame = &mut self.state.slots[participant.frame.clone()];
        let control = &mut self.state.controls[local.component];
        let mut machine = Machine { frame, world: &self.fixed.world, log: &mut self.log };
        let result = if IN_TIME {
            let time = &mut self.state.times[local.component];
            participant.atom.step_in_time(control, time, local.transition, &mut machine)
        } else {
            let before = participant.atom.offers(control).clone();
            let after = participant.atom.step(control, local.transition, &mut machine);
            after.map(
                #[inline(always)]
                |after| self.agenda.update(table, participant, &before, after),
            )
        };
        if let Err(fault) = result {
            return self.fail_step(local, *fault);
        }
        self.conclude(local);
    }

    /// The same for a participant of a fixed interaction.
    #[inline(always)]
    pub(super) fn run_fixed(&mut self, &FixedStep { component, frame, code }: &FixedStep) {
        self.state.controls[component].place = code.target;
        let local = LocalStep { step: self.started, component, transition: code.id };
        if !code.action.is_empty() {
            let frame = &mut self.state.slots[frame.index()..];
            let mut machine = Machine { frame, world: &self.fixed.world, log: &mut self.log };
            if let Err(fault) = machine.run(&code.action) {
                return self.fail_step(local, *fault);
            }
        }
        self.conclude(local);
    }

    #[inline(never)]
    fn run_timed<const IN_TIME: bool>(
        &mut self,
        table: &Table,
        participant: &Participant,
        local: LocalStep,
    ) {
        let began = Instant::now();
        self.run_in_line::<IN_TIME>(table, participant, local);
        self.timing.learn(local.component, local.transition, began.elapsed());
    }

    #[inline(never)]
    fn hand_off<const IN_TIME: bool>(
        &mut self,
        table: &Table,
        participant: &Participant,
        local: LocalStep,
    ) {
        let LocalStep { component, transition, .. } = local;
        let atom = self.program.atom(component);
        let State { controls, slots, times, .. } = &mut self.state;
        let time = if IN_TIME {
            let local =
                (&controls[component], &slots[participant.frame.clone()], &times[component]);
            let forecast = atom.forecast(local, transition, &self.fixed.world);
            Some(Box::new(std::mem::replace(&mut times[component], forecast)))
        } else {
            let before = atom.offers(&controls[component]);
            self.agenda.update(table, participant, before, atom.possible_offers(transition));
            None
        };
        let mut slots = self.spare_slots.pop().unwrap_or_default();
        let frame = self.state.slots[participant.frame.clone()].iter_mut();
        slots.extend(frame.map(|slot| std::mem::replace(slot, Slot::Int(0))));
        self.state.busy[component] = Some(transition);
        self.state.busy_count += 1;
        self.reconstruction.expect(local);

        let is_disturbed = self.timing.hand_off == HandOff::Always && self.random.bool();
        let delay = if is_disturbed { self.random.u64(..LONGEST_DELAY) } else { 0 };
        self.jobs.push_back(Job {
            local,
            atom,
            slots,
            control: std::mem::take(&mut self.state.controls[component]),
            time,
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
        self.state.slots[self.program.frame(component)].swap_with_slice(&mut job.slots);
        job.slots.clear();
        self.spare_slots.push(job.slots);
        self.state.controls[component] = job.control;
        self.state.busy[component] = None;
        self.state.busy_count -= 1;
        if let (Some(time), Some(keeper)) = (job.time, &mut self.timekeeper) {
            self.state.times[component] = *time;
            keeper.agenda.leave_state_by_finishing();
            keeper.agenda.update(&self.state, component, Change::All);
        } else {
            let after = job.atom.offers(&self.state.controls[component]);
            let before = job.atom.possible_offers(transition);
            self.agenda.leave_state_by_finishing();
            self.agenda.update(table, &table.participants[component], before, after);
        }
        self.log = job.log;
        self.timing.learn(component, transition, job.took);
        match job.result {
            Ok(()) => {
                self.reconstruction.arrive(job.local);
                self.conclude(job.local);
            }
            Err(fault) => self.fail_step(job.local, *fault),
        }
        self.deliver();
    }

    /// The step has succeeded, and the log has its calls.
    #[inline(always)]
    fn conclude(&mut self, local: LocalStep) {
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
            self.notifier
                .link
                .event(&Event::Failed { component, outcomes: self.log.take_outcomes() });
        }
        self.fail(step, Cause::Model(ModelError { owner: Owner::Component(component), fault }));
    }
}
