//! Answers that may depend on busy components.

/// `Maybe` depends on a busy component.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    No,
    Maybe,
    Yes,
}

/// Whether an interaction is offered, or a guard holds.
#[derive(Clone, Copy, Default)]
pub(crate) enum Status {
    #[default]
    No,
    Maybe,
    Yes,
    /// Code failed on the way. That leaves an interaction offered, and shows when it is fired.
    /// The number is a position among the state's `failures`.
    Fails(u32),
}

impl Status {
    /// Whether an interaction with this status is offered.
    #[inline(always)]
    pub fn truth(self) -> Truth {
        match self {
            Status::No => Truth::No,
            Status::Maybe => Truth::Maybe,
            Status::Yes | Status::Fails(_) => Truth::Yes,
        }
    }

    #[inline(always)]
    pub fn is_yes(self) -> bool {
        matches!(self, Status::Yes)
    }

    /// The status of what needs both. Of two failures, the first counts.
    #[inline(always)]
    pub fn and(self, other: Status) -> Status {
        if self.is_yes() || other.truth() < self.truth() { other } else { self }
    }

    /// The status of what an interaction above it leaves offered.
    #[inline(always)]
    pub fn unless(above: Truth) -> Status {
        match above {
            Truth::No => Status::Yes,
            Truth::Maybe => Status::Maybe,
            Truth::Yes => Status::No,
        }
    }
}
