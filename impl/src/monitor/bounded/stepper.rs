//! One instance of a formula whose bounds count steps, with numbers for its states.

use super::shared::{Instance, SharedMachine};
use crate::indexed::IndexSet;
use crate::monitor::ltl::TooLarge;
use rvmt_spec::monitor::{AnyLogic, Clock, MonitorError, Time, Verdict};

#[derive(Clone)]
pub(in crate::monitor) struct Stepper {
    machine: SharedMachine,
    instance: Instance,
    states: IndexSet<Instance>,
}

impl Stepper {
    pub(in crate::monitor) fn new(logic: &AnyLogic, event_count: usize) -> Result<Self, TooLarge> {
        let machine = SharedMachine::single(logic, event_count, Clock::Steps)?;
        Ok(Stepper { instance: machine.start(), machine, states: IndexSet::default() })
    }

    /// The verdict after a letter, and whether the letter may have changed anything.
    #[inline(never)]
    pub(in crate::monitor) fn step(
        &mut self,
        letter: &[u64],
    ) -> Result<(Verdict, bool), MonitorError> {
        let was_at_rest = self.machine.is_at_rest(&self.instance);
        let verdict = self.machine.step(&mut self.instance, letter, 0, Time(0))?;
        Ok((verdict, !(was_at_rest && self.machine.is_at_rest(&self.instance))))
    }

    pub(in crate::monitor) fn state(&mut self) -> u32 {
        self.machine.share(&mut self.instance);
        self.states.insert_full(self.machine.canonical(&self.instance)).0 as u32
    }

    pub(in crate::monitor) fn set_state(&mut self, number: u32) {
        self.instance.clone_from(&self.states[number as usize]);
    }
}
