//! The last known state of the witness, cut down to what someone reads.

use crate::code::{Address, Slot};
use crate::monitor::Inputs;
use crate::program::Program;
use crate::resolve::State;
use rvmt_spec::model::Value;
use rvmt_spec::monitor::Observable;
use rvmt_spec::semantics::Origin;

pub(in crate::engine) struct Shadow {
    pub(super) inputs: Inputs,
    pub(super) values: Vec<Slot>,
    /// The cells that the step in hand has changed, each with its value before.
    pub(super) changes: Vec<(Address, Slot)>,
    /// The cell of the last step's origin, if it has one.
    last_fired: Option<Address>,
}

impl Shadow {
    pub(super) fn new(inputs: Inputs) -> Shadow {
        Shadow { values: inputs.frame(), changes: Vec::new(), last_fired: None, inputs }
    }

    pub(in crate::engine) fn value(&self, observable: Observable) -> Option<Value> {
        self.inputs.cell(observable).map(|cell| self.values[cell].value())
    }

    pub(super) fn load(&mut self, program: &Program, state: &State) {
        for (cell, value) in rvmt_spec::id::with_ids(&mut self.values) {
            *value = self.inputs.read(program, state, cell, None, |_| None);
        }
    }

    #[inline(always)]
    pub(super) fn write(&mut self, cell: Address, value: Slot) {
        if self.values[cell] != value {
            self.changes.push((cell, std::mem::replace(&mut self.values[cell], value)));
        }
    }

    #[inline(always)]
    pub(super) fn set_fired(&mut self, origin: Option<Origin>) {
        if self.inputs.has_origins() {
            self.move_fired(origin.and_then(|origin| self.inputs.fired_cell(origin)));
        }
    }

    #[inline(never)]
    fn move_fired(&mut self, fired: Option<Address>) {
        for cell in [std::mem::replace(&mut self.last_fired, fired), fired].into_iter().flatten() {
            self.write(cell, Slot::Bool(Some(cell) == fired));
        }
    }
}
