//! What a search found.

use crate::TimedPart;
use crate::engine::{Cause, INTERACTION_LIMIT};
use rvmt_spec::id::ComponentId;
use rvmt_spec::model::Value;
use rvmt_spec::monitor::{Observable, Verdict};
use rvmt_spec::semantics::{Answer, Origin};

/// The result of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    pub totals: Totals,
    pub end: End,
    /// A run to a state in which nothing is enabled.
    pub deadlock: Option<Counterexample>,
    /// A run whose last step fails.
    pub error: Option<Counterexample>,
    /// One for each property.
    pub monitors: Vec<MonitorReport>,
}

/// The size of what has been searched. With properties, a state includes those of their monitors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Totals {
    pub states: usize,
    pub transitions: u64,
    /// States in which nothing is enabled.
    pub deadlocks: u64,
    /// Steps that fail. They lead to no state, and are not among the transitions.
    pub errors: u64,
    /// The length of the longest shortest path to a state.
    pub depth: u64,
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// Every state has been searched.
    Complete,
    /// Every property has been violated.
    Violation,
    MaxStates,
    MaxMemory,
    Interrupted,
}

/// What one property said over all the states found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MonitorReport {
    /// Its lowest verdict, unless the initial state already fails.
    pub worst: Option<Verdict>,
    /// A run that ends in `false`.
    pub violation: Option<Counterexample>,
}

/// A run with as few interactions as any that shows the same.
/// [`Explorer::trace`](super::Explorer::trace) gives its events.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// Each origin, with a position among its enabled and maximal interactions.
    pub(super) choices: Vec<(Origin, u32)>,
    /// Why its last step fails, if it does.
    pub cause: Option<Cause>,
    /// For a violation, what the property reads at the end.
    pub values: Vec<(Observable, Value)>,
    /// For a deadlock, the results of the calls that leave nothing enabled.
    pub answers: Vec<Answer>,
}

/// What a transition does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label {
    Interaction(Origin),
    Beta(ComponentId),
}

/// Why a system cannot be searched.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    #[error("the model calls `{0}`, whose result is an input; only a closed model can be explored")]
    NeedsInput(String),
    #[error("`{0}` has more than {INTERACTION_LIMIT} interactions in one state")]
    TooManyInteractions(String),
    #[error("{0}; only an untimed model can be explored")]
    Timed(TimedPart),
}

impl Counterexample {
    /// The origin of each step.
    pub fn origins(&self) -> impl ExactSizeIterator<Item = Origin> {
        self.choices.iter().map(|&(origin, _)| origin)
    }

    /// The number of interactions.
    pub fn steps(&self) -> u64 {
        self.choices.len() as u64
    }
}

impl Report {
    /// The violations, the error and the deadlock.
    pub fn counterexamples(&self) -> impl Iterator<Item = &Counterexample> {
        let violations = self.monitors.iter().flat_map(|monitor| &monitor.violation);
        violations.chain(&self.error).chain(&self.deadlock)
    }

    /// Replaces its counterexamples by those that a search of the global states found.
    pub(super) fn shorten_by(&mut self, global: Report) {
        let violations = self.monitors.iter_mut().zip(global.monitors);
        let violations = violations.map(|(own, global)| (&mut own.violation, global.violation));
        let others = [(&mut self.error, global.error), (&mut self.deadlock, global.deadlock)];
        for (own, shortest) in violations.chain(others) {
            if own.is_some() && shortest.is_some() {
                *own = shortest;
            }
        }
    }
}
