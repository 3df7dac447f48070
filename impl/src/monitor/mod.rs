//! Monitors. A [`Machine`] turns letters into verdicts, and the bank feeds the machines of a run, a
//! search or a log with the events of each state.

mod automaton;
mod bank;
mod bounded;
mod cycles;
mod enumerated;
mod guard;
mod inputs;
pub mod keyed;
mod letter;
mod log;
mod log_events;
mod ltl;
mod machine;
mod unbounded;
mod untyped;

pub use bounded::{Instance, SharedMachine};
pub use log::LogMonitor;
pub use log_events::LogEvents;
pub use ltl::TooLarge;
pub use machine::{Machine, explicit};
pub use untyped::LogError;

pub(crate) use automaton::{VERDICTS, verdict_of};
pub(crate) use bank::MonitorBank;
pub(crate) use cycles::{Holding, PriorityCycles, observables};
pub(crate) use enumerated::enumerated;
pub(crate) use inputs::{Events, Inputs};
