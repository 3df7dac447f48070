//! The last line of a trace: how the run ended.

use rvmt_spec::monitor::Standing;
use rvmt_spec::semantics::Answer;
use serde::{Deserialize, Serialize};
use std::fmt;

/// What an engine says at the end of its run. Replay checks all that it says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Closing {
    /// Why the run ended.
    pub end: Ending,
    /// The number of interactions that started.
    pub steps: Option<u64>,
    /// The verdicts, in the order of the header's monitors.
    pub monitors: Vec<ClaimedVerdict>,
    /// The error, if there was one.
    pub error: Option<ClaimedError>,
    /// The external calls in guards on which a deadlock, a time-lock or a failure to resume rests.
    pub answers: Vec<Answer>,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ending {
    /// It reached its limit.
    Steps,
    /// Nothing is enabled.
    Deadlock,
    /// A verdict is `false`.
    Violation,
    /// The model or a monitor failed.
    Error,
    /// It was told to stop.
    Interrupted,
    /// Nothing can fire, and a deadline keeps time from passing.
    TimeLock,
    /// A run in real time came too late for a deadline.
    MissedDeadline,
    /// It reached its limit of time.
    Until,
}

/// A monitor's last verdict, and the step at which that last changed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClaimedVerdict {
    pub name: String,
    pub verdict: String,
    pub step: Option<u64>,
}

/// The step that failed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClaimedError {
    pub step: u64,
    /// For people: replay does not read it.
    #[serde(default)]
    pub message: String,
}

impl Closing {
    /// A run that ended after starting `steps` interactions.
    pub fn new(end: Ending, steps: u64) -> Closing {
        Closing { end, steps: Some(steps), monitors: Vec::new(), error: None, answers: Vec::new() }
    }

    /// Adds the verdict of the next monitor.
    pub fn add_verdict(&mut self, name: &str, Standing { verdict, step }: Standing) {
        let (name, verdict) = (name.to_owned(), verdict.to_string());
        self.monitors.push(ClaimedVerdict { name, verdict, step: Some(step) });
    }

    /// Names the step that failed.
    pub fn set_error(&mut self, step: u64, message: &str) {
        self.error = Some(ClaimedError { step, message: message.to_owned() });
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}
