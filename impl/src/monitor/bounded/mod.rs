//! Formulas with bounds, and monitors of which many instances run at once.
//!
//! A formula is cut into *clauses* along its outer Boolean operators (`plan`). Its parts that look
//! only at the past are worked out first, at each position (`past`). A clause is then one of:
//!
//! | Clause | State |
//! |---|---|
//! | Without bounds | A state of its automaton (`numbered`) |
//! | `G` over the past | None |
//! | `G(p -> a U[l,h] b)` or its negated form, over the past | A queue of instants (`response`) |
//! | Any other | What it still demands of the trace (`progression`) |

mod ageing;
mod clause;
mod instant;
mod join;
mod numbered;
mod past;
mod plan;
mod progression;
mod residue;
mod response;
mod shared;
mod simplify;
mod stepper;
mod term;
mod timeless;

pub use shared::{Instance, SharedMachine};
pub(super) use stepper::Stepper;
