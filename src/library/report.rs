//! What a run found.

use super::{End, Verdict};
use std::time::Duration;

/// What a run found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The interactions started. With several threads, some may lie past a violation or a failure.
    pub steps: u64,
    /// Why the run ended.
    pub end: End,
    /// The verdicts, in the order in which the monitors were attached.
    /// There are none if the initial state already fails.
    pub monitors: Vec<Monitor>,
    /// The first step that has no state, if there is one.
    pub failure: Option<Failure>,
    /// The model time at the end, if the model is timed.
    pub time: Option<Duration>,
    /// After a time-lock or a missed deadline: the component, the cause and the place in the source.
    pub deadline: Option<String>,
    /// The time that the run took, without loading or compiling.
    pub elapsed: Duration,
    /// The compiler's warnings that foretell a crash of the model's C++.
    pub warnings: Vec<String>,
}

/// Where one monitor stands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Monitor {
    /// A closure's name, a file's `name` or stem, or the text of a formula or an invariant.
    pub name: String,
    /// Its last verdict.
    pub verdict: Verdict,
    /// The step at which the verdict last changed.
    pub step: u64,
}

/// An error of the model or of a monitor while running, such as a division by zero.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The step of the witness.
    pub step: u64,
    /// The component, the cause and the place in the source.
    pub message: String,
}

impl Report {
    /// The verdict of the first monitor with this name.
    pub fn verdict(&self, name: &str) -> Option<Verdict> {
        self.monitors.iter().find(|monitor| monitor.name == name).map(|monitor| monitor.verdict)
    }

    /// The monitor whose verdict became `false` first, if any did.
    pub fn violation(&self) -> Option<&Monitor> {
        let violated = self.monitors.iter().filter(|monitor| monitor.verdict == Verdict::False);
        violated.min_by_key(|monitor| monitor.step)
    }
}
