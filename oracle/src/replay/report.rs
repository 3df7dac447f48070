//! What a replay finds.

use rvmt_lang::source::Diagnostic;
use rvmt_lang::trace::Ending;
use rvmt_run::Explanation;
use rvmt_spec::id::{ComponentId, MonitorId};
use rvmt_spec::monitor::{MonitorError, Standing, Time};
use rvmt_spec::semantics::ModelError;
use rvmt_spec::timed::Deadline;
use std::fmt::Display;
use std::io;

/// The outcome of a replay. After a fault, all of it is about the lines before that.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    pub conformance: Conformance,
    /// The interactions that started.
    pub steps: u64,
    /// The last step whose global state is known, if the initial one is.
    pub known: Option<u64>,
    /// The verdict of each property at that step. There are none before the initial state.
    pub standings: Vec<Standing>,
    /// An explanation of each `false` among them, the earliest first.
    pub violations: Vec<Explanation>,
    /// The first step that fails in the specification.
    pub error: Option<RunError>,
    /// How the run ended, if the file says.
    pub end: Option<Ending>,
    /// Whether nothing is enabled in the settled state, whatever end the file claims. Calls in guards
    /// have the results that its closing line gives.
    pub deadlock: bool,
    /// In a timed system, the instant of the last step or resumption.
    pub time: Option<Time>,
    /// What stops time, if nothing can fire in the settled state. That is no `deadlock`.
    pub time_lock: Option<Deadline>,
    /// The components that are busy at the end.
    pub busy: Vec<ComponentId>,
    /// The last line, if it breaks off and was left out.
    pub cut: Option<u64>,
    /// Whether the trace has no β steps, so that each step was taken whole and no value was compared.
    pub choices_only: bool,
    #[doc(hidden)]
    #[deprecated = "use `conformance`"]
    pub judgement: Conformance,
    #[doc(hidden)]
    #[deprecated = "use `violations`"]
    pub stories: Vec<Explanation>,
}

/// Whether the specification allows the run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Conformance {
    /// It allows every line.
    Conforms,
    /// It does not.
    Fault(Fault),
    /// No fault was found, but not every line could be checked.
    Undecided(Doubt),
}

/// The first line that the specification does not allow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: expected {expected}, found {found}")]
#[non_exhaustive]
pub struct Fault {
    pub line: u64,
    pub expected: String,
    pub found: String,
    /// A likely cause.
    pub hint: Option<String>,
    /// Whether nothing but an instant or an interval is wrong.
    pub(super) is_of_time: bool,
}

/// The first line that could not be checked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {reason}")]
#[non_exhaustive]
pub struct Doubt {
    pub line: u64,
    pub reason: String,
}

/// Whether a branch allows a line. It may do so with a doubt.
pub(super) type Allowed = Result<Option<Doubt>, Fault>;

/// A step that has no result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunError {
    pub step: u64,
    pub cause: Cause,
}

/// What failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The model.
    Model(ModelError),
    /// A property.
    Monitor(MonitorId, MonitorError),
}

/// Why there is no report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is malformed, or is for another model.
    #[error(transparent)]
    Input(#[from] Diagnostic),
    /// The witness could not be written.
    #[error("cannot write the witness: {0}")]
    Witness(#[from] io::Error),
}

impl Fault {
    pub(super) fn new(line: u64, expected: impl Display, found: impl Display) -> Fault {
        Fault {
            line,
            expected: expected.to_string(),
            found: found.to_string(),
            hint: None,
            is_of_time: false,
        }
    }

    pub(super) fn of_time(line: u64, expected: impl Display, found: impl Display) -> Fault {
        Fault { is_of_time: true, ..Fault::new(line, expected, found) }
    }
}

impl Doubt {
    pub(super) fn new(line: u64, reason: impl Display) -> Doubt {
        Doubt { line, reason: reason.to_string() }
    }
}

impl From<Fault> for Conformance {
    fn from(fault: Fault) -> Conformance {
        Conformance::Fault(fault)
    }
}

impl From<Doubt> for Conformance {
    fn from(doubt: Doubt) -> Conformance {
        Conformance::Undecided(doubt)
    }
}
