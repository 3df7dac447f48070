//! The differential tester: it runs random systems on an engine, and checks each run against
//! the specification.
//!
//! A [`Campaign`] generates the cases, and shrinks the first that fails. Its [`Subject`] is an
//! [`Implementation`] in this process, or a [`Foreign`] program that writes a trace. In a
//! `proptest!` suite, [`Subject::cases`] and [`Subject::check`] do the same.

mod campaign;
mod captured;
mod case;
mod cases;
mod comparison;
mod coverage;
mod difference;
mod engine;
mod failure;
mod foreign;
mod host;
mod implementation;
mod nesting;
mod process;
mod schedule;
mod settings;
mod shard;
mod subject;
mod tested;

pub use crate::compat::diff::*;
pub use campaign::{Campaign, Progress, Summary};
pub use case::Case;
pub use coverage::Coverage;
pub use difference::{Difference, DifferenceKind};
pub use engine::OwnEngine;
pub use failure::Failure;
pub use foreign::Foreign;
pub use implementation::{Cause, Delivered, Implementation, Observation, Transcript};
pub use schedule::{Instants, Order, Scheduler, TimedOrder};
pub use shard::Shard;
pub use subject::Subject;

/// Why the tester could not do its work.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("the command is empty, or has a quote that is not closed")]
    Command,
    #[error("a shard is I/N, with I from 1 to N, as in 3/8")]
    Shard,
    #[error("cannot start {0}: {1}")]
    Start(String, #[source] std::io::Error),
    #[error("cannot run a case: {0}")]
    Io(#[from] std::io::Error),
}
