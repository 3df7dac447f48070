//! What the tester needs of an engine in its own process.

use super::{Case, Instants, Scheduler};
use crate::generate::{Feature, Features};
use rvmt_lang::trace::Ending;
use rvmt_spec::id::{ComponentId, MonitorId};
use rvmt_spec::model::Value;
use rvmt_spec::monitor::{MonitorError, Standing};
use rvmt_spec::record::{Event, TimeEvent};
use rvmt_spec::semantics::{Answer, FaultKind, Interaction, ModelError, Origin, Owner};
use rvmt_spec::timed::Deadline;
use std::collections::BTreeSet;

/// An engine with a reconstructor and monitors.
pub trait Implementation: Send + Sync {
    /// Runs a case and tells all that happened. It may leave its choices to the scheduler, and
    /// then its failures repeat exactly.
    fn run(&self, case: &Case, scheduler: &mut Scheduler) -> Transcript;

    /// The features that its cases may have. With [`Feature::Bounds`] it has to read
    /// [`Case::any_properties`], and with [`Feature::RandomGuards`] to give [`Observation::Draws`].
    /// With [`Feature::Timed`] it gives [`Observation::Time`], and asks [`Scheduler::next_timed`].
    fn features(&self) -> Features {
        Features::all().without([Feature::Bounds, Feature::RandomGuards])
    }

    /// Whether it computes as the `arithmetic` of a case's system says.
    fn takes_official_arithmetic(&self) -> bool {
        false
    }
}

/// All that happened in a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transcript {
    pub entries: Vec<Observation>,
    /// The components for which the delivery of a state waited.
    pub instrumented: BTreeSet<ComponentId>,
    /// The number of interactions that started.
    pub steps: u64,
    pub end: Ending,
    pub standings: Vec<Standing>,
    /// The first step that failed, and why.
    pub error: Option<(u64, Cause)>,
    /// The outcomes of the external calls on which a deadlock, a time-lock or a failed resumption rests.
    pub answers: Vec<Answer>,
    /// What stops time in a time-lock.
    pub deadline: Option<Deadline>,
    /// Whether it is of rvmt's engine, whose monitor of logs is then checked too.
    pub(super) is_own: bool,
}

/// One thing that happened.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Observation {
    /// The interactions that were put before the scheduler.
    Startable(Vec<Interaction>),
    /// The results of `rand` on which the next `Startable` rests. Each names its call.
    Draws(Vec<Answer>),
    /// In a timed system, the instants that go with the next `Startable`.
    Instants(Instants),
    Event(Event),
    Time(TimeEvent),
    /// A global state was delivered.
    State(Delivered),
}

/// A state of the witness.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delivered {
    pub step: u64,
    pub origin: Option<Origin>,
    pub standings: Vec<Standing>,
    /// One for each of [`Case::observables`].
    pub values: Vec<Option<Value>>,
}

/// Why a step failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    Model(ModelError),
    Monitor(MonitorId, MonitorError),
    /// A fault of the implementation itself.
    Own(String),
}

impl Transcript {
    /// A run of this case in which nothing has happened yet.
    pub fn new(case: &Case) -> Transcript {
        Transcript {
            entries: Vec::new(),
            instrumented: case.instrumented(),
            steps: 0,
            end: Ending::Interrupted,
            standings: Vec::new(),
            error: None,
            answers: Vec::new(),
            deadline: None,
            is_own: false,
        }
    }

    pub(super) fn events(&self) -> impl Iterator<Item = &Event> {
        self.entries.iter().filter_map(Observation::event)
    }
}

impl Observation {
    /// Whether a trace holds it.
    pub(super) fn is_recorded(&self) -> bool {
        matches!(self, Observation::Event(_) | Observation::Time(_))
    }

    pub(super) fn event(&self) -> Option<&Event> {
        match self {
            Observation::Event(event) => Some(event),
            _ => None,
        }
    }
}

impl Cause {
    /// Whether it is found in a global state, and not by the code that fails.
    pub(super) fn is_global(&self) -> bool {
        match self {
            Cause::Model(ModelError { owner: Owner::Compound(_), fault }) => {
                fault.kind == FaultKind::PriorityCycle
            }
            other => matches!(other, Cause::Monitor(..)),
        }
    }
}
