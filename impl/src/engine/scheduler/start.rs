//! Starting an interaction.

use super::Scheduler;
use crate::engine::agenda::{Choice, ResolvedId, Table};
use crate::engine::local_step::LocalStep;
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
                self.fire(table, (candidate.origin, &candidate.plan), failure, None);
            }
            Choice::Resolved(id, index) => self.start_resolved(table, id, index),
        }
    }

    #[inline(never)]
    fn start_resolved(&mut self, table: &Table<'p>, id: ResolvedId, index: u32) {
        let (mut plan, scene) =
            (std::mem::take(&mut self.plan), (&self.fixed.world, &mut self.state));
        let (origin, failure) = self.agenda.plan(table, scene, (id, index), &mut plan);
        self.fire(table, (origin, &plan), failure, Some(id));
        self.plan = plan;
    }

    /// Transfers the data, and sets the participants off as one step of the witness.
    #[inline(always)]
    fn fire(
        &mut self,
        table: &Table,
        (origin, plan): (Origin, &Plan),
        failure: Option<Arc<ModelError>>,
        resolved: Option<ResolvedId>,
    ) {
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
            return self.fail(self.started, Cause::Model(*error));
        }
        if self.reconstruction.is_on {
            self.reconstruction.begin(origin, plan);
        }
        for part in &plan.parts {
            let (step, transition) = (self.started, part.transition_in(self.program, &self.state));
            self.launch(table, LocalStep { step, component: part.component, transition });
        }
        if self.reconstruction.is_on {
            self.deliver();
        }
    }
}
