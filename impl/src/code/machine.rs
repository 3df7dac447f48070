//! What compiled code runs on.

use super::log::Log;
use super::slot::{Address, Slot};
use super::world::World;
use rvmt_spec::model::Position;
use rvmt_spec::semantics::{Fault, FaultKind};

/// The fault is boxed so that a result fits in registers.
pub(crate) type Failing<T> = Result<T, Box<Fault>>;

/// The slots on which code runs.
pub(crate) trait Frame {
    fn slot(&mut self, address: Address) -> &mut Slot;
}

impl Frame for &mut [Slot] {
    #[inline]
    fn slot(&mut self, address: Address) -> &mut Slot {
        &mut self[address]
    }
}

/// A connector's frame, whose slots lie all over the system.
pub(crate) struct Indirect<'a> {
    pub slots: &'a mut [Slot],
    pub table: &'a [Address],
}

impl Frame for Indirect<'_> {
    #[inline]
    fn slot(&mut self, address: Address) -> &mut Slot {
        &mut self.slots[self.table[address]]
    }
}

pub(crate) struct Machine<'a, F> {
    pub frame: F,
    pub world: &'a World<'a>,
    pub log: &'a mut Log,
}

#[cold]
pub(crate) fn fault(kind: FaultKind, position: Position) -> Box<Fault> {
    Box::new(Fault { kind, position })
}
