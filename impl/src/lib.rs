//! The fast half of rvmt. It shares the specification's data types and none of its logic.

mod bits;
mod code;
mod dependencies;
pub mod engine;
pub mod explore;
mod graph;
pub mod host;
mod indexed;
pub mod instrument;
mod lists;
pub mod monitor;
pub mod native;
mod program;
pub mod reconstruct;
pub mod refine;
mod resolve;
mod time;
mod timed_part;

pub use timed_part::TimedPart;
