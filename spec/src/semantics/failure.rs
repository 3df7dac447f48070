//! The ways in which a step has no result.

use crate::id::{ComponentId, CompoundId, ConnectorId};
use crate::model::{Callee, Position, Site};

/// Why a step has no result.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Failure {
    /// The model is at fault.
    Model(ModelError),
    /// The inputs are at fault: they lack the result of this call.
    MissingInput(Owner, Callee),
    /// The inputs are at fault: they hold the result of a call that the step does not make.
    UnusedInput(Owner, Callee),
}

/// A fault, and the instance whose code has it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ModelError {
    pub owner: Owner,
    pub fault: Fault,
}

/// An instance that has code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Owner {
    Component(ComponentId),
    Connector(ConnectorId),
    Compound(CompoundId),
}

/// What went wrong, and where in the source.
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("{kind}")]
pub struct Fault {
    pub kind: FaultKind,
    pub position: Position,
}

/// The kinds of model error.
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum FaultKind {
    #[error("arithmetic overflow")]
    Overflow,
    #[error("division by zero")]
    DivisionByZero,
    /// Its position is that of the first rule on a cycle.
    #[error("the priorities form a cycle")]
    PriorityCycle,
    #[error("unsafe marking: the transition marks a place that is already marked")]
    UnsafeMarking,
    /// Its position is that of the first transition to share its port with an earlier one.
    #[error("non-deterministic choice: two transitions on one port are enabled")]
    AmbiguousPort,
    /// Its position is that of the second enabled transition.
    #[error("non-deterministic choice: two internal transitions are enabled")]
    AmbiguousInternal,
    /// Its position is that of the atom type.
    #[error("endless internal transitions")]
    EndlessInternal,
    /// With its name. Its position is that of the invariant.
    #[error("the invariant `{0}` is broken")]
    BrokenInvariant(String),
    /// Its position is that of the first `resume` after which no instant is left.
    #[error("the action cannot end: its `resume` and the deadlines of the others leave no instant")]
    CannotResume,
    /// An external function failed, with this message.
    #[error("{0}")]
    External(String),
}

impl FaultKind {
    /// This kind of fault at a site.
    pub fn at(self, site: Site) -> Fault {
        Fault { kind: self, position: site.0 }
    }
}

impl Fault {
    pub(crate) fn of(self, owner: Owner) -> Failure {
        Failure::Model(ModelError { owner, fault: self })
    }
}
