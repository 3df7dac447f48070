//! Connectors and priorities: which interactions may start, and the data that they transfer.
//!
//! A busy component makes an answer uncertain. An interaction may start only when it is enabled and
//! maximal whatever the busy components turn out to offer.

mod basis;
mod combine;
mod context;
mod forest;
mod plan;
mod priorities;
mod progress;
mod resolver;
mod status;

pub(crate) use combine::Combiner;
pub use combine::INTERACTION_LIMIT;
pub(crate) use context::Context;
pub(crate) use forest::{Forest, ListId, Offer, Source};
pub(crate) use plan::{Part, Plan};
pub(crate) use priorities::{Priorities, Walk};
pub(crate) use resolver::Resolver;
pub(crate) use status::{Status, Truth};
