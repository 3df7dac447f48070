//! Reads and prints properties: monitor files, formulas, invariants and RV-BIP's monitors.

mod automaton;
mod bound;
mod condition;
mod events;
mod file;
mod formula;
mod log;
mod passage;
mod print;
mod program;
mod rvbip;
mod source;
mod span;
mod system;
mod token;

pub use log::{
    BadOption, Caveat, Format, Log, LogOptions, Missing, Reading, Shard, Skipped, TimeUnit, Unseen,
};
pub use print::{describe, describe_any, observable_name, print, print_formula, print_value};
pub(crate) use print::{print_bounded, print_condition};
pub use source::{Parsed, PropertySource, compile, compile_any};
pub(crate) use span::is_unit;
pub use span::{BadSpan, print_interval, print_span, read_span};
