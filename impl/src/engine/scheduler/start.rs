//! Starting an interaction.

use super::Scheduler;
use crate::engine::agenda::{Choice, ResolvedId, Table};
use crate::engine::options::HandOff;
use crate::engine::report::Cause;
use crate::resolve::{Plan, Status};
use rvmt_spec::semantics::{Interaction, ModelError, Origin};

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
            Choice::Listed(index, status) => {
                let (candidate, start) = (&table.candidates[index], &table.starts[index]);
                let interaction = (&candidate.origin, &candidate.plan);
                if !self.transfer(interaction, start.transfers_data, status, false) {
                    return;
                }
                if start.steps.is_empty() || self.timing.hand_off == HandOff::Always {
                    self.launch_all(table, &candidate.plan);
                } else {
                    self.agenda.update_all(table, start);
                    for step in &start.steps {
                        self.run_fixed(step);
                    }
                }
            }
            Choice::Resolved(id, index) => self.start_resolved(table, id, index),
        }
        if self.reconstruction.is_on && !self.reconstruction.pass() {
            self.deliver();
        }
    }

    #[inline(never)]
    fn start_resolved(&mut self, table: &Table<'p>, id: ResolvedId, index: u32) {
        let (mut plan, scene) =
            (std::mem::take(&mut self.plan), (&self.fixed.world, &mut self.state));
        let (origin, status) = self.agenda.plan(table, scene, (id, index), &mut plan);
        if self.transfer((&origin, &plan), plan.transfers_data(), status, true) {
            self.launch_all(table, &plan);
        }
        self.plan = plan;
    }

    /// Opens a step of the witness and runs its connectors' code. It says whether that succeeded.
    #[inline(always)]
    pub(super) fn transfer(
        &mut self,
        (origin, plan): (&Origin, &Plan),
        transfers_data: bool,
        status: Status,
        is_resolved: bool,
    ) -> bool {
        self.started += 1;
        self.agenda.leave_state();
        let mut failure = None;
        if let Status::Fails(number) = status {
            failure = Some(self.failure(number));
        } else if transfers_data {
            failure = plan.go_down(&mut self.state.slots, &self.fixed.world, &mut self.log).err();
        }
        if self.notifier.is_recording {
            let asked = is_resolved.then(|| &*self.agenda.memos());
            self.notifier.fire((self.program, &self.state), (*origin, plan), asked, &mut self.log);
        }
        if let Some(error) = failure {
            self.fail(self.started, Cause::Model(*error));
            return false;
        }
        if self.reconstruction.is_on {
            self.reconstruction.begin(*origin, plan);
        }
        true
    }

    #[cold]
    fn failure(&self, number: u32) -> Box<ModelError> {
        Box::new(self.state.failures[number as usize].clone())
    }

    #[inline(never)]
    fn launch_all(&mut self, table: &Table, plan: &Plan) {
        for part in &plan.parts {
            self.launch::<false>(table, part);
        }
    }
}
