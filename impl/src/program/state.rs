//! The state of all components.

use super::atom_step::Control;
use super::timing::LocalTime;
use crate::code::Slot;
use crate::indexed::IndexSet;
use rvmt_spec::id::TransitionId;
use rvmt_spec::semantics::ModelError;

#[derive(Clone)]
pub(crate) struct State {
    /// Those of the components, and then the variables of the interactions that have been listed.
    pub slots: Vec<Slot>,
    pub controls: Vec<Control>,
    /// Empty unless the system is timed. That of a busy component is a forecast.
    pub times: Vec<LocalTime>,
    /// The transition that each busy component is taking. Its slots and its control mean nothing meanwhile.
    pub busy: Vec<Option<TransitionId>>,
    pub busy_count: usize,
    /// The distinct errors that the guards of connectors and rules, and `up` actions, have met.
    pub failures: IndexSet<ModelError>,
}

impl State {
    pub(super) fn new(slots: Vec<Slot>, component_count: usize) -> State {
        let controls = vec![Control::default(); component_count];
        State {
            slots,
            controls,
            times: Vec::new(),
            busy: vec![None; component_count],
            busy_count: 0,
            failures: IndexSet::default(),
        }
    }
}
