//! Reads and prints properties: monitor files, formulas, invariants and RV-BIP's monitors.

mod automaton;
mod condition;
mod events;
mod file;
mod formula;
mod log;
mod passage;
mod print;
mod rvbip;
mod source;
mod system;
mod token;

pub use log::{Caveat, Log};
pub(crate) use print::print_condition;
pub use print::{describe, observable_name, print, print_formula};
pub use source::{PropertySource, compile};
