//! The last known state of the witness, cut down to what someone reads.

use crate::code::{Address, Slot};
use crate::monitor::Inputs;
use crate::program::{Program, State};
use rvmt_spec::id::with_ids;
use rvmt_spec::model::Value;
use rvmt_spec::monitor::{Observable, Standing, Time};
use rvmt_spec::semantics::Origin;

pub(super) struct KnownState {
    pub inputs: Inputs,
    pub values: Vec<Slot>,
    /// The cell of the last step's origin, if it has one.
    pub last_fired: Option<Address>,
}

/// A state of the witness trace.
#[non_exhaustive]
pub struct Witness<'a> {
    pub step: u64,
    /// The instant of the step, in a timed system.
    pub time: Option<Time>,
    /// `None` in the initial state.
    pub origin: Option<Origin>,
    /// The verdicts, with this state read.
    pub standings: &'a [Standing],
    pub(super) known: &'a KnownState,
}

impl KnownState {
    pub fn new(inputs: Inputs) -> KnownState {
        KnownState { values: inputs.frame(), last_fired: None, inputs }
    }

    pub fn load(&mut self, program: &Program, state: &State) {
        for (cell, value) in with_ids(&mut self.values) {
            *value = self.inputs.read(program, state, cell, None, |_| None);
        }
    }
}

impl Witness<'_> {
    /// The value of something that a property reads, or of an instrumented component.
    pub fn value(&self, observable: Observable) -> Option<Value> {
        match observable {
            Observable::Fired(origin) => Some(Value::Bool(self.origin == Some(origin))),
            _ => self.known.inputs.cell(observable).map(|cell| self.known.values[cell].value()),
        }
    }
}
