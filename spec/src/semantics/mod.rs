//! What a system does: global-state semantics (Section 3) and partial-state semantics (Section 4.1).

mod assigned;
mod atom;
mod connector;
mod define;
mod evaluate;
mod failure;
pub mod global;
mod influence;
mod inputs;
mod interaction;
mod operators;
pub mod partial;
mod priority;
mod state;
mod transfer;

pub use assigned::may_assign;
pub use atom::{INTERNAL_STEP_LIMIT, complete};
pub(crate) use atom::{Run, ports_above};
pub(crate) use connector::Scene;
pub use define::defines;
pub(crate) use define::{Need, candidates};
pub use evaluate::{Calls, evaluate};
pub(crate) use evaluate::{Halt, constant_value, no_calls, value_at_load};
pub use failure::*;
pub use influence::may_affect;
pub use inputs::*;
pub use interaction::{Enabled, Interaction, Move, Origin};
pub(crate) use interaction::{Joint, Offer};
pub(crate) use operators::convert;
pub(crate) use priority::{Pattern, is_included};
pub use state::*;
pub use transfer::transfer;
