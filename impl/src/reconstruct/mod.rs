//! The reconstructor of global states (Definition 8), for a program with threads of its own.
//!
//! The program says when an interaction begins and among which components. Each participant later
//! publishes its new state, from any thread and in any order. The [`Witness`] then yields the global
//! states that the program would have gone through had each interaction been atomic.
//! Beginning, publishing and delivering each take time in proportion to the participants alone.

mod builder;
mod error;
mod pending;
mod shared;
#[cfg(test)]
mod tests;
mod witness;
mod writer;

pub use builder::Builder;
pub use error::Error;
pub use shared::Notation;
pub use witness::{Global, Witness};
pub use writer::{Reconstructor, Ticket};
