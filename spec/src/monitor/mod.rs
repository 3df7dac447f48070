//! Properties of the global state, and the verdicts that a trace gives them (Section 5.5).

mod automaton;
mod bounded;
pub mod keyed;
pub mod ltl;
pub mod mtl;
mod order;
mod predicate;
mod progression;
mod property;
mod reader;
mod residue;
mod tableau;
mod time;
mod timed_reader;
mod watch;

pub use bounded::{AnyLogic, AnyProperty, BoundKind, BoundedFormula, Mtl};
pub use property::*;
pub use reader::Reader;
pub use time::{Clock, Interval, Time};
pub use timed_reader::TimedReader;
pub use watch::Watch;
