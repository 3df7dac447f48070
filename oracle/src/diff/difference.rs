//! How an implementation departs from the specification.

use std::fmt;

/// The first thing that was wrong in a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    pub kind: DifferenceKind,
    pub message: String,
}

/// The rule that was broken. Shrinking keeps it the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DifferenceKind {
    /// A printed model or monitor is not read back as it was.
    RoundTrip,
    /// An event is not a step of the specification.
    IllegalEvent,
    /// An interaction is offered although it may not start.
    Unsound,
    /// An interaction waits although no busy component can affect it.
    NeedlessWait,
    /// An external function got the wrong arguments, or its outcome was reported wrongly.
    ExternalCall,
    /// A global state is delivered too early, too late or out of order.
    Delivery,
    /// A delivered state has a wrong value or label.
    State,
    /// A verdict, or the step at which it changed, is wrong.
    Verdict,
    /// The run ends too early, for the wrong reason, or with the wrong error.
    Ending,
    /// The implementation contradicts itself, or gives up for a reason of its own.
    Inconsistent,
    /// The implementation panicked, was killed, or exited with a failure.
    Crash,
    /// The implementation did not finish in time.
    Hang,
    /// The implementation wrote no trace, or one that cannot be read.
    NoTrace,
    /// The command that builds a model for the implementation failed.
    Build,
}

impl Difference {
    pub(super) fn new(kind: DifferenceKind, message: impl Into<String>) -> Difference {
        Difference { kind, message: message.into() }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.kind, self.message)
    }
}

impl std::error::Error for Difference {}

impl fmt::Display for DifferenceKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            DifferenceKind::RoundTrip => "round trip",
            DifferenceKind::IllegalEvent => "illegal event",
            DifferenceKind::Unsound => "unsound offer",
            DifferenceKind::NeedlessWait => "needless wait",
            DifferenceKind::ExternalCall => "external call",
            DifferenceKind::Delivery => "delivery",
            DifferenceKind::State => "wrong state",
            DifferenceKind::Verdict => "wrong verdict",
            DifferenceKind::Ending => "wrong ending",
            DifferenceKind::Inconsistent => "inconsistent",
            DifferenceKind::Crash => "crash",
            DifferenceKind::Hang => "hang",
            DifferenceKind::NoTrace => "no trace",
            DifferenceKind::Build => "failed build",
        })
    }
}

/// Returns a difference of this kind unless the condition holds.
macro_rules! require {
    ($condition:expr, $kind:ident, $($message:tt)+) => {
        if !$condition {
            let kind = $crate::diff::DifferenceKind::$kind;
            return Err($crate::diff::Difference::new(kind, format!($($message)+)));
        }
    };
}
pub(super) use require;
