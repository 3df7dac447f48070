//! An error at a position, before its source line is looked up.

use crate::source::{Diagnostic, Sources};
use rvmt_spec::model::Position;
use rvmt_spec::semantics::{Fault, FaultKind};

pub(crate) type Result<T> = std::result::Result<T, Problem>;

/// The help for a fault that the official arithmetic does not have.
pub(crate) const TRY_OFFICIAL: &str =
    "with --official, an `int` has 32 bits and wraps, and a `float` may be infinite or NaN";

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub at: Position,
    pub cause: Diagnostic,
}

impl Problem {
    pub(crate) fn new(at: Position, message: impl Into<String>) -> Problem {
        Problem { at, cause: Diagnostic::new(message.into()) }
    }

    /// A fault in a model that divides floats at these positions.
    pub(crate) fn of_fault(fault: &Fault, float_divisions: &[Position]) -> Problem {
        Problem::new(fault.position, fault.to_string()).advised(fault, float_divisions)
    }

    /// Suggests the official arithmetic, if that would not have the fault.
    pub(crate) fn advised(self, fault: &Fault, float_divisions: &[Position]) -> Problem {
        match fault.kind {
            FaultKind::Overflow => self.help(TRY_OFFICIAL),
            FaultKind::DivisionByZero if float_divisions.contains(&fault.position) => {
                self.help(TRY_OFFICIAL)
            }
            _ => self,
        }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Problem {
        Problem { cause: self.cause.with_help(help.into()), ..self }
    }

    pub(crate) fn suggest(
        self,
        name: &str,
        others: impl IntoIterator<Item: AsRef<str>>,
    ) -> Problem {
        Problem { cause: self.cause.with_suggestion(name, others), ..self }
    }

    pub(crate) fn in_sources(self, sources: &Sources) -> Diagnostic {
        sources.place(self.cause, self.at)
    }
}
