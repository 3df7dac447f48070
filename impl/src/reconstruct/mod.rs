//! The reconstructor of global states (Definition 8), for a program with threads of its own.
//!
//! The program says when an interaction begins and among which components. Each participant later
//! publishes its new state, from any thread and in any order. The [`Witness`] then yields the global
//! states that the program would have gone through had each interaction been atomic.
//! Beginning, publishing and delivering each take time in proportion to the participants alone.
//!
//! Writers share one lock. The reader takes it once for all the states that are known by then.

mod builder;
mod error;
mod notation;
mod pending;
mod shared;
#[cfg(test)]
mod shuttle_tests;
mod sync;
#[cfg(test)]
mod tests;
mod ticket;
mod waiting;
mod witness;
mod writer;

pub use builder::Builder;
pub use error::Error;
pub use notation::Notation;
pub use ticket::Ticket;
pub use witness::{Global, Witness};
pub use writer::Reconstructor;
