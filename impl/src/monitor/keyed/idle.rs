//! The states of idle keys, which wait for nothing and have no deadline. Many keys share few states.

use crate::monitor::{Instance, SharedMachine};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use rvmt_spec::monitor::Time;

/// States are never dropped, so there must not be too many.
const MAX_STATES: usize = 1 << 14;

/// The number of a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct IdleState(pub u32);

/// For each state, the first instance that was in it. That one stands in for the others.
#[derive(Default)]
pub(super) struct IdleStates(IndexMap<Instance, Instance, FxBuildHasher>);

impl IdleStates {
    /// There is none while time still matters to the instance.
    pub fn number(
        &mut self,
        machine: &mut SharedMachine,
        instance: &mut Instance,
        now: Time,
    ) -> Option<IdleState> {
        let state = machine.timeless(instance, now)?;
        let index = self.0.get_index_of(&state).or_else(|| {
            (self.0.len() < MAX_STATES).then(|| self.0.insert_full(state, instance.clone()).0)
        });
        Some(IdleState(index? as u32))
    }

    /// An instance in this state. The causes that it names from before are another key's.
    pub fn instance(&self, state: IdleState) -> Instance {
        self.0[state.0 as usize].clone()
    }
}
