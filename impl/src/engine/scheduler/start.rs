//! Starting an interaction.

use super::Scheduler;
use crate::engine::agenda::{Choice, FixedInteraction, ResolvedId, Table};
use crate::engine::options::HandOff;
use crate::engine::report::Cause;
use crate::resolve::Plan;
use rvmt_spec::semantics::{Interaction, ModelError, Origin};
use std::sync::Arc;

impl<'p> Scheduler<'p> {
    /// The interaction behind a choice.
    pub fn interaction(&mut self, table: &Table<'p>, choice: &Choice) -> Interaction {
        let (origin, plan) = match *choice {
            Choice::Listed(index, _) => {
                (table.candidates[index].origin, &table.candidates[index].plan)
            }
            Choice::Resolved(id, index) => {
                let scene = (&self.fixed.world, &mut self.state);
                (self.agenda.plan(table, scene, (id, index), &mut self.plan).0, &self.plan)
            }
        };
        plan.interaction(self.program, &self.state, origin)
    }

    #[inline(always)]
    pub fn start(&mut self, table: &Table<'p>, choice: Choice) {
        match choice {
            Choice::Listed(index, failure) => {
                let candidate = &table.candidates[index];
                if self.transfer((candidate.origin, &candidate.plan), failure, None) {
                    self.take_steps(table, &candidate.plan, &candidate.fixed);
                }
            }
            Choice::Resolved(id, index) => self.start_resolved(table, id, index),
        }
    }

    #[inline(never)]
    fn start_resolved(&mut self, table: &Table<'p>, id: ResolvedId, index: u32) {
        let (mut plan, scene) =
            (std::mem::take(&mut self.plan), (&self.fixed.world, &mut self.state));
        let (origin, failure) = self.agenda.plan(table, scene, (id, index), &mut plan);
        if self.transfer((origin, &plan), failure, Some(id)) {
            self.take_steps(table, &plan, &FixedInteraction::default());
        }
        self.plan = plan;
    }

    /// Opens a step of the witness and runs its connectors' code. It says whether that succeeded.
    #[inline(always)]
    fn transfer(
        &mut self,
        (origin, plan): (Origin, &Plan),
        failure: Option<Arc<ModelError>>,
        resolved: Option<ResolvedId>,
    ) -> bool {
        self.started += 1;
        self.agenda.leave_state();
        let mut failure = failure.map(|error| Box::new(ModelError::clone(&error)));
        if plan.transfers_data() && failure.is_none() {
            failure = plan.go_down(&mut self.state.slots, &self.fixed.world, &mut self.log).err();
        }
        if self.notifier.is_recording {
            let answers = resolved.map(|id| self.agenda.answers(id)).unwrap_or_default();
            self.notifier.fire((self.program, &self.state), (origin, plan), answers, &mut self.log);
        }
        if let Some(error) = failure {
            self.fail(self.started, Cause::Model(*error));
            return false;
        }
        if self.reconstruction.is_on {
            self.reconstruction.begin(origin, plan);
        }
        true
    }

    #[inline(always)]
    fn take_steps(&mut self, table: &Table, plan: &Plan, fixed: &FixedInteraction) {
        if fixed.steps.is_empty() || self.timing.hand_off == Some(HandOff::Always) {
            self.launch_all(table, plan);
        } else {
            self.agenda.update_all(table, fixed);
            fixed.steps.iter().for_each(|step| self.run_fixed(step));
        }
        if self.reconstruction.is_on {
            self.deliver();
        }
    }

    #[inline(never)]
    fn launch_all(&mut self, table: &Table, plan: &Plan) {
        plan.parts.iter().for_each(|part| self.launch(table, part));
    }
}
