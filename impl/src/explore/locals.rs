//! The local states of one component, numbered as they are met.

use crate::code::Slot;
use crate::indexed::IndexSet;
use crate::program::Control;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use rvmt_spec::id::{Id, PortId, TransitionId};
use rvmt_spec::model::Marking;
use std::hash::BuildHasher;

rvmt_spec::ids! {
    /// A local state of one component.
    pub LocalId;
}

/// A local state, apart from its variables.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Phase {
    /// With the last port that it fired, if a property asks about that one.
    Ready(Control, Option<PortId>),
    /// With the marking before the transition.
    Busy(TransitionId, Marking),
}

#[derive(Default)]
pub struct Locals {
    phases: IndexSet<Phase>,
    states: Vec<Local>,
    /// The same number for each state. In an `IndexSet` each would need an allocation of its own.
    variables: Vec<Slot>,
    table: HashTable<LocalId>,
}

#[derive(Clone, Copy)]
struct Local {
    phase: u32,
    hash: u32,
    /// Where its β step leads. A ready state has itself here, and one whose step fails has nothing.
    settled: Option<LocalId>,
}

impl Locals {
    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn phase(&self, local: LocalId) -> &Phase {
        &self.phases[self.states[local].phase as usize]
    }

    pub fn variables(&self, local: LocalId) -> &[Slot] {
        let count = self.variables.len() / self.len();
        &self.variables[local.index() * count..][..count]
    }

    pub fn settled(&self, local: LocalId) -> Option<LocalId> {
        self.states[local].settled
    }

    /// The id of a state, and the bytes that remembering it took. `after` is where a busy one leads.
    pub fn intern(
        &mut self,
        phase: Phase,
        variables: &[Slot],
        after: Option<LocalId>,
    ) -> (LocalId, usize) {
        let is_ready = matches!(phase, Phase::Ready(..));
        let (phase, is_new) = self.phases.insert_full(phase);
        let (phase, mut bytes) = (phase as u32, usize::from(is_new) * 4 * size_of::<Phase>());
        let hash = FxBuildHasher.hash_one((phase, variables)) as u32;
        let widened = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_same = |&local: &LocalId| {
            self.states[local].phase == phase && self.variables(local) == variables
        };
        if let Some(&local) = self.table.find(widened(hash), is_same) {
            return (local, bytes);
        }
        let local = LocalId::new(self.len());
        let settled = if is_ready { Some(local) } else { after };
        self.states.push(Local { phase, hash, settled });
        self.variables.extend_from_slice(variables);
        self.table.insert_unique(widened(hash), local, |&local| widened(self.states[local].hash));
        let text = |slot: &Slot| if let Slot::Text(text) = slot { text.len() } else { 0 };
        // A vector takes up to twice what it holds.
        bytes += 2 * (size_of::<Local>() + size_of::<LocalId>() + size_of_val(variables));
        (local, bytes + variables.iter().map(text).sum::<usize>())
    }
}
