//! Gives out the states of the witness as they become known.

use super::branch::{Branch, Start};
use super::effect::Clocks;
use super::history::{History, Step};
use rvmt_lang::trace::{Mark, write_witness_line_at};
use rvmt_spec::id::{Id, PortId};
use rvmt_spec::monitor::Standing;
use rvmt_spec::record::{Moment, TimeEvent};
use rvmt_spec::semantics::{GlobalState, Origin};
use rvmt_spec::system::System;
use rvmt_spec::timed;
use std::io::{self, Write};
use std::sync::Arc;

const STEPS_BETWEEN_PROGRESS: u64 = 1024;

/// How to replay, and where to send what becomes known on the way.
#[derive(Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The system is not from the header, so a trace that starts with unknown names is for another.
    pub other_model: bool,
    /// The properties are not those of the header, so its claims are not about them.
    pub other_monitors: bool,
    /// Receives one line for each global state that RGT gives.
    pub witness: Option<&'a mut dyn Write>,
    /// Receives the events that conform, and the verdicts.
    pub marks: Option<&'a mut dyn FnMut(Mark)>,
    /// Receives the instant of each [`Mark::Fire`] of a timed system just before it, and each resumption.
    pub times: Option<&'a mut dyn FnMut(&TimeEvent)>,
    /// Receives the number of steps so far, now and then.
    pub progress: Option<&'a dyn Fn(u64)>,
}

pub(super) struct Delivery<'a, 'o> {
    system: &'a System,
    pub options: Options<'o>,
    /// The last state that was written, with each component's last port.
    state: GlobalState,
    clocks: Option<Clocks>,
    last_ports: Vec<Option<PortId>>,
    /// The participant that the next step was last seen to wait for.
    awaited: usize,
}

impl<'a, 'o> Delivery<'a, 'o> {
    pub(super) fn new(system: &'a System, options: Options<'o>) -> Self {
        let (state, clocks, last_ports) = Default::default();
        Delivery { system, options, state, clocks, last_ports, awaited: 0 }
    }

    /// Gives out the initial state, if there is one, and makes the first branch.
    pub(super) fn open(&mut self, history: History) -> io::Result<Branch> {
        if history.reached.is_some() {
            if self.options.witness.is_some() {
                (self.state, self.clocks) = (history.settled.clone(), history.clocks.clone());
                self.last_ports = vec![None; self.state.len()];
            }
            self.known(0, None, &history.standings)?;
        }
        Ok(Branch::new(history, self.options.witness.is_some() || self.options.marks.is_some()))
    }

    pub(super) fn mark(&mut self, mark: impl FnOnce() -> Mark) {
        if let Some(marks) = &mut self.options.marks {
            marks(mark());
        }
    }

    pub(super) fn mark_time(&mut self, event: Option<TimeEvent>) {
        if let (Some(times), Some(event)) = (&mut self.options.times, event) {
            times(&event);
        }
    }

    /// Marks the β steps of an interaction that is taken whole.
    pub(super) fn mark_ends(&mut self, start: Option<&Start>, moment: Option<Moment>) {
        let Some(Start::Step(_, effects)) = start else { return };
        for effect in effects {
            let at = || effect.after.as_ref().ok().map(|after| after.marking.clone());
            self.mark(|| Mark::Done { component: effect.component, at: at(), moment });
        }
    }

    pub(super) fn progress(&self, steps: u64) {
        if steps.is_multiple_of(STEPS_BETWEEN_PROGRESS) {
            self.options.progress.inspect(|progress| progress(steps));
        }
    }

    /// Gives out the steps that all branches share and have finished.
    pub(super) fn deliver(&mut self, branches: &mut [Branch]) -> io::Result<()> {
        let next = |branch: &Branch| branch.undelivered.as_ref()?.front().cloned();
        while let Some(step) = next(&branches[0]) {
            let shares = |branch: &Branch| next(branch).is_some_and(|own| Arc::ptr_eq(&own, &step));
            if !branches.iter().all(shares) {
                break;
            }
            let awaited = branches.iter().find_map(|it| it.unfinished(&step, self.awaited));
            self.awaited = awaited.unwrap_or(0);
            if awaited.is_some() {
                break;
            }
            for queue in branches.iter_mut().flat_map(|branch| &mut branch.undelivered) {
                queue.pop_front();
            }
            self.apply(&step);
            self.known(step.number, Some(step.origin), &step.standings)?;
        }
        Ok(())
    }

    fn apply(&mut self, step: &Step) {
        if let (Some(clocks), Some(time)) = (&mut self.clocks, step.time) {
            clocks.now = time;
        }
        for effect in step.effects.iter().filter(|_| self.options.witness.is_some()) {
            if let Ok(after) = &effect.after {
                self.state.set(effect.component.index(), after.clone());
                effect.set_clocks(&mut self.clocks);
                self.last_ports[effect.component] = Some(effect.port);
            }
        }
    }

    fn known(
        &mut self,
        step: u64,
        origin: Option<Origin>,
        standings: &Arc<[Standing]>,
    ) -> io::Result<()> {
        self.mark(|| Mark::Known { step, standings: standings.clone() });
        let Some(out) = &mut self.options.witness else { return Ok(()) };
        let observed = self.clocks.as_ref().map(|it| {
            timed::observed(
                self.system,
                &timed::State::new(it.now, self.state.clone(), it.times.clone()),
            )
        });
        let (time, state) =
            (self.clocks.as_ref().map(|it| it.now), observed.as_ref().unwrap_or(&self.state));
        write_witness_line_at(out, self.system, (step, origin), time, state, |it| {
            self.last_ports[it]
        })
    }
}
