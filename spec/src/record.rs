//! What an engine reports as it runs: the lines of a trace.

use crate::id::ComponentId;
use crate::model::{Marking, Value};
use crate::monitor::Time;
use crate::semantics::{Answer, Interaction, Outcome};

/// One thing that an engine did, with the outcomes of the external calls that it made for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// A component's initial transition. It is reported only if it made such calls.
    Init { component: ComponentId, outcomes: Vec<Outcome> },
    /// An interaction started. If its connectors fail, it is the last to start and nothing becomes busy.
    Fire { interaction: Interaction, answers: Vec<Answer>, outcomes: Vec<Outcome> },
    /// A component's β step.
    Done { component: ComponentId, marking: Marking, vars: Vec<Value>, outcomes: Vec<Outcome> },
    /// A component's β step ended in a model error.
    Failed { component: ComponentId, outcomes: Vec<Outcome> },
}

/// What an engine reports besides, as it runs a timed system.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeEvent {
    /// The instant of the interaction that starts next.
    Start(Time),
    /// The actions that take time ended at this instant. The answers are those of the state before.
    Resume(Time, Vec<Answer>),
}

/// Where and when an event happened. It has no bearing on the meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moment {
    pub thread: u32,
    /// Since the run began.
    pub nanoseconds: u64,
}
