//! Gives the steps that are whole to the monitors and the observer, and keeps what they find.

use super::{Checkpoint, Reconstruction, Witness};
use crate::code::{Slot, World};
use crate::engine::report::{Cause, RunError, Violation};
use rvmt_spec::id::{MonitorId, with_ids};
use rvmt_spec::monitor::{Standing, Verdict};
use smallvec::SmallVec;

impl Reconstruction<'_> {
    /// Delivers the step that has just started if that takes no more than counting it, and says so.
    #[inline(always)]
    pub fn pass(&mut self) -> bool {
        if self.is_quiet {
            self.history.add_step(self.delivered, self.oldest.origin);
            self.delivered += 1;
        }
        self.is_quiet
    }

    /// Delivers the steps that are whole, oldest first.
    #[inline(always)]
    pub fn deliver(
        &mut self,
        world: &World,
        mut observe: impl FnMut(&Witness),
    ) -> Result<(), Box<RunError>> {
        while self.delivered < self.started.min(self.end) && self.oldest.awaited == 0 {
            let (step, origin) = (self.delivered, self.oldest.origin);
            self.history.add_step(step, origin);
            if self.oldest.running > 0 || self.needs_completing {
                self.complete_oldest();
            }
            let is_idle = self.monitors.is_idle() && self.holding.is_current();
            let read = if is_idle { Ok(()) } else { self.read(world) };
            if self.is_observed && read.is_ok() {
                let standings = self.monitors.standings();
                let time = self.timeline.as_ref().map(|timeline| timeline.instant(step));
                observe(&Witness { step, time, origin, standings, known: &self.known });
            }
            self.delivered += 1;
            if self.monitors.any_selective() || self.delivered < self.started {
                self.turn_to_next();
            }
            read?;
        }
        self.is_quiet =
            !self.is_demanding && self.delivered == self.started && self.monitors.is_idle();
        Ok(())
    }

    #[inline(never)]
    fn complete_oldest(&mut self) {
        let running = std::mem::take(&mut self.oldest.running);
        if running > 0 {
            let standings = SmallVec::from_slice(self.monitors.standings());
            self.checkpoints.push(Checkpoint { step: self.delivered, running, standings });
        }
        if let Some(timeline) = &mut self.timeline {
            timeline.show(self.delivered, &mut self.known.values, &mut self.monitors);
        }
        let fired = self.oldest.origin.and_then(|origin| self.known.inputs.fired_cell(origin));
        for cell in [std::mem::replace(&mut self.known.last_fired, fired), fired] {
            cell.into_iter().for_each(|cell| self.write(cell, Slot::Bool(Some(cell) == fired)));
        }
    }

    #[inline(never)]
    fn turn_to_next(&mut self) {
        self.oldest = self.later.pop_front().unwrap_or_default();
        while let Some((cell, value)) = self.oldest.writes.pop() {
            self.write(cell, value);
        }
    }

    /// Lets the search for priority cycles, and then the monitors, read the known state.
    #[inline(always)]
    fn read(&mut self, world: &World) -> Result<(), Box<RunError>> {
        let (step, values) = (self.delivered, &mut self.known.values[..]);
        let failure = |cause| Box::new(RunError { step, cause });
        if !self.holding.is_current() {
            let searched = self.cycles.search(&mut self.holding, values, world);
            searched.map_err(|error| failure(Cause::Model(error)))?;
        }
        let evaluate = |id: MonitorId, event| self.events[id].evaluate(event, values, world);
        let any_became_final = (self.monitors.step(step, &self.oldest.relevant_to, evaluate))
            .map_err(|(monitor, error)| failure(Cause::Monitor(monitor, error)))?;
        if any_became_final || step == 0 {
            self.note_final_verdicts(step);
        }
        Ok(())
    }

    #[cold]
    fn note_final_verdicts(&mut self, step: u64) {
        let standings = self.monitors.standings();
        for (monitor, standing) in with_ids::<MonitorId, _>(standings) {
            if *standing == (Standing { verdict: Verdict::False, step }) {
                let (cells, timeline) = (&self.events[monitor].cells, self.timeline.as_deref());
                let violation = self.history.violation(monitor, step, cells, &self.known, timeline);
                self.violations.push(violation);
            }
        }
        self.is_on = self.is_always_on || standings.iter().any(|it| !it.verdict.is_final());
    }

    #[cfg(test)]
    pub fn checkpoint_steps(&self) -> Vec<u64> {
        self.checkpoints.iter().map(|checkpoint| checkpoint.step).collect()
    }

    /// The verdicts and the violations of the steps that have a state.
    pub fn findings(&self) -> (Vec<Standing>, Vec<Violation>) {
        let checkpoint = self.checkpoints.iter().find(|checkpoint| checkpoint.step == self.end);
        let standings =
            checkpoint.map_or(self.monitors.standings(), |checkpoint| &checkpoint.standings);
        let violations = self.violations.iter().filter(|violation| violation.step < self.end);
        (if self.end == 0 { Vec::new() } else { standings.to_vec() }, violations.cloned().collect())
    }
}
