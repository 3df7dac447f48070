//! What a timed system does: a layer over [`semantics`](crate::semantics).
//!
//! The paper has no time. Here a step is an interaction at an instant, and its participants' actions
//! are dated at that instant however long they take to run. Intervals, urgency and priorities are
//! those of the official reference engine.

mod atom;
mod clock;
mod condition;
mod connector;
pub mod global;
mod interval;
mod outlook;
pub mod partial;
mod state;
pub mod witness;

pub use atom::complete;
pub use clock::ClockState;
pub use interval::{Constraint, Interval};
pub use outlook::{Deadline, DeadlineCause, Outlook, Prospect};
pub use state::{GlobalState, LocalTime, PartialState, State, as_global, as_partial, observed};
