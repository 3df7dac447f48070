//! How a command ends.

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

pub type Outcome = Result<Status, Refusal>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Fine,
    Finding,
    BadInput,
    ModelError,
    Inconclusive,
    /// What the model's own code gave to `exit`.
    Exited(u8),
}

/// Why a command could not do its job. Any error becomes one with `?`.
#[derive(Debug)]
pub struct Refusal {
    pub status: Status,
    pub message: String,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Status::Fine => 0,
            Status::Finding => 1,
            Status::BadInput => 2,
            Status::ModelError => 3,
            Status::Inconclusive => 4,
            Status::Exited(status) => status,
        }
    }
}

impl Refusal {
    /// Bad usage or input.
    pub fn new(cause: impl Display) -> Refusal {
        Refusal { status: Status::BadInput, message: cause.to_string() }
    }

    pub fn cannot_write(path: &Path, cause: impl Display) -> Refusal {
        Refusal::new(format!("cannot write {}: {cause}", path.display()))
    }
}

impl<E: std::error::Error> From<E> for Refusal {
    fn from(error: E) -> Refusal {
        Refusal::new(error)
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(status.code())
    }
}
