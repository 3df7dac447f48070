//! Consistent global states of a program that has its own threads and state types.
//!
//! Call [`Reconstructor::begin`] when an interaction starts, while no other interaction can start
//! with one of its participants: under their locks, say, or in a dispatching thread. Each participant
//! gets a [`Ticket`], with which it publishes its new state when it is done. The [`Witness`] yields
//! the state of the whole program after each interaction, in order, and no thread pauses for it.
//! [`Monitors`] check formulas and monitor files on it. Each call that waits has an `_async` twin.
//!
//! ```
//! use rvmt::reconstruct::Reconstructor;
//!
//! let (accounts, mut witness) = Reconstructor::new(vec![10, 0]);
//! let tickets = accounts.begin("pay 4", &[0, 1])?;
//! for (ticket, balance) in tickets.into_iter().zip([6, 4]) {
//!     std::thread::spawn(move || ticket.publish(balance));
//! }
//! drop(accounts);
//!
//! while let Some(global) = witness.next_state()? {
//!     assert_eq!(global.states.iter().sum::<i32>(), 10);
//! }
//! # Ok::<(), rvmt::reconstruct::Error>(())
//! ```

mod check;
mod closures;
mod monitored;
mod monitors;

pub use monitored::Monitored;
pub use monitors::Monitors;
pub use rvmt_impl::reconstruct::{
    Builder, Error, Global, Notation, Reconstructor, Ticket, Witness,
};
pub use rvmt_run::explanation::{Finding, Record};

use serde_json::{Map, Value, json};
use std::fmt::Display;

/// The [`Notation`] of rvmt's own traces, which `rvmt replay --model` checks against a BIP model.
///
/// A label's text is the name of its interaction in the model.
pub struct TraceFormat<F> {
    names: Vec<String>,
    describe: F,
}

/// A component's state in the terms of a model. What it leaves out counts as unchanged.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Description {
    place: Option<String>,
    variables: Map<String, Value>,
}

impl<F> TraceFormat<F> {
    /// The format for components with these names, in order. One without a name goes by its index.
    pub fn new<S>(names: impl IntoIterator<Item = impl Into<String>>, describe: F) -> Self
    where
        F: Fn(&S) -> Description,
    {
        TraceFormat { names: names.into_iter().map(Into::into).collect(), describe }
    }
}

impl Description {
    /// A component at this place.
    pub fn at(place: &str) -> Description {
        Description { place: Some(place.to_owned()), variables: Map::new() }
    }

    /// Adds a variable, whose value is a number, a `bool` or a string.
    pub fn with(mut self, variable: &str, value: impl Into<Value>) -> Description {
        self.variables.insert(variable.to_owned(), value.into());
        self
    }
}

impl<S, L: Display, F: Fn(&S) -> Description + Send + Sync> Notation<S, L> for TraceFormat<F> {
    fn header(&self) -> String {
        json!({ "format": "rvmt-trace", "version": 1 }).to_string()
    }

    fn began(&self, label: &L, _: &[usize]) -> String {
        json!({ "fire": label.to_string() }).to_string()
    }

    fn published(&self, component: usize, state: &S) -> String {
        let name = self.names.get(component).cloned().unwrap_or_else(|| component.to_string());
        let Description { place, variables } = (self.describe)(state);
        let mut line = json!({ "done": name });
        if let Some(place) = place {
            line["at"] = place.into();
        }
        line["vars"] = variables.into();
        line.to_string()
    }
}
