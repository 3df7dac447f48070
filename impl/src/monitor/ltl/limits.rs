//! How large a formula may be.

pub(super) const MAX_TEMPORAL_OPERATORS: usize = 500;
pub(super) const MAX_EVENTS: usize = 1000;
/// Steps on decision diagrams, at the start and then for any one letter.
pub(in crate::monitor) const MAX_WORK: usize = 5_000_000;

pub(super) type Limited<T> = Result<T, TooLarge>;

/// A formula is past the limits on its size, or on the work of building its automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the formula is too large: the limits are {} temporal operators, {} events and {} million \
     steps to build its automaton; split it into several properties",
    MAX_TEMPORAL_OPERATORS,
    MAX_EVENTS,
    MAX_WORK / 1_000_000
)]
pub struct TooLarge;
