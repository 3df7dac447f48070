//! What a run found.

use rvmt_spec::id::MonitorId;
use rvmt_spec::model::Value;
use rvmt_spec::monitor::{MonitorError, Observable, Standing, Time};
use rvmt_spec::semantics::{Answer, ModelError, Origin};
use rvmt_spec::timed::Deadline;
use std::fmt;
use std::time::Duration;

/// The result of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The interactions started. With several threads, some may lie past a violation or an error.
    pub steps: u64,
    pub end: End,
    /// One for each property, as of the last step before any error. Empty if the initial state has one.
    pub standings: Vec<Standing>,
    /// The error that comes first in the witness.
    pub error: Option<RunError>,
    /// One for each `false` verdict, in the order of the witness.
    pub violations: Vec<Violation>,
    /// In a deadlock, the results of the external calls that leave nothing enabled. In a timed system
    /// those of the last state, also if time or an error has ended the run.
    pub answers: Vec<Answer>,
    /// In a timed system, the instant that the run has reached.
    pub time: Option<Time>,
    /// That of a time-lock, or the one that was missed.
    pub deadline: Option<Deadline>,
    /// In real time, the most by which a step has followed its instant.
    pub lateness: Option<Duration>,
    /// From the initial transitions to the end.
    pub elapsed: Duration,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    Steps,
    Deadlock,
    Violation,
    Error,
    Interrupted,
    /// Nothing can fire before a deadline.
    TimeLock,
    /// The real time has passed a deadline, or the last of all intervals.
    MissedDeadline,
    /// The next step would come after [`Options::until`](super::Options::until).
    Until,
}

/// A step of the witness that has no state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunError {
    pub step: u64,
    pub cause: Cause,
}

/// What is wrong with a step.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    Model(ModelError),
    Monitor(MonitorId, MonitorError),
    /// This origin has more than [`INTERACTION_LIMIT`](super::INTERACTION_LIMIT) interactions to choose from.
    TooManyInteractions(Origin),
}

/// The state in which a verdict became `false`, and the way there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    pub monitor: MonitorId,
    pub step: u64,
    /// The instant of that step, in a timed system.
    pub time: Option<Time>,
    /// What the property reads.
    pub values: Vec<(Observable, Value)>,
    /// The last few steps, ending with this one.
    pub recent: Vec<RecentStep>,
}

/// A step, as a property saw it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecentStep {
    pub step: u64,
    /// Its instant, in a timed system.
    pub time: Option<Time>,
    pub origin: Origin,
    /// A clock is among them only if the step set it.
    pub changes: Vec<Change>,
}

/// A value that a step changed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    pub observable: Observable,
    pub before: Value,
    pub after: Value,
}

impl RunError {
    /// Its place in the witness. Within a step, components fail in their order, then priorities, then monitors.
    pub(super) fn order(&self) -> impl Ord + use<> {
        match &self.cause {
            Cause::Model(error) => (self.step, false, Some(error.owner)),
            Cause::Monitor(..) | Cause::TooManyInteractions(_) => (self.step, true, None),
        }
    }
}

impl fmt::Display for End {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            End::Steps => "steps",
            End::Deadlock => "deadlock",
            End::Violation => "violation",
            End::Error => "error",
            End::Interrupted => "interrupted",
            End::TimeLock => "time-lock",
            End::MissedDeadline => "missed-deadline",
            End::Until => "until",
        })
    }
}
