//! The data that travel from the components to the monitors.

use rvmt_spec::id::{ComponentId, PlaceId, PortId, VarId};
use rvmt_spec::monitor::Observable;
use rvmt_spec::semantics::Origin;

/// A datum that a component reports.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Field {
    Variable(VarId),
    At(PlaceId),
    LastPort(PortId),
    /// The transition that it took in this step, counted from 1, or 0 if it took none.
    Taken,
}

/// What a monitor can read of a reconstructed step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Input {
    Of(ComponentId, Field),
    Fired(Origin),
}

impl From<Observable> for Input {
    fn from(observable: Observable) -> Input {
        match observable {
            Observable::Variable(i, variable) => Input::Of(i, Field::Variable(variable)),
            Observable::At(i, place) => Input::Of(i, Field::At(place)),
            Observable::LastPort(i, port) => Input::Of(i, Field::LastPort(port)),
            Observable::Fired(origin) => Input::Fired(origin),
        }
    }
}
