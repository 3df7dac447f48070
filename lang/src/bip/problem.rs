//! An error at a position, before its source line is looked up.

use crate::source::{Diagnostic, Sources};
use rvmt_spec::model::Position;
use rvmt_spec::semantics::Fault;

pub(crate) type Result<T> = std::result::Result<T, Problem>;

#[derive(Debug)]
pub(crate) struct Problem {
    pub at: Position,
    pub cause: Diagnostic,
}

impl Problem {
    pub(crate) fn new(at: Position, message: impl Into<String>) -> Problem {
        Problem { at, cause: Diagnostic::new(message.into()) }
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

impl From<Fault> for Problem {
    fn from(fault: Fault) -> Problem {
        Problem::new(fault.position, fault.kind.to_string())
    }
}
