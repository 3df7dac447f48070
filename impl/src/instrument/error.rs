//! Why a property cannot become part of a model.

use crate::TimedPart;

/// The most states of a formula's automaton.
pub(super) const MAX_MONITOR_STATES: usize = 2000;

/// What cannot be carried over.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unsupported {
    #[error(
        "the automaton of `{property}` is too large to write out (the limit is \
         {MAX_MONITOR_STATES} states); split the formula into several properties"
    )]
    LargeFormula { property: String },
    #[error(
        "the automaton of `{property}` is too large to write out (the limit is \
         {MAX_MONITOR_STATES} states, and fewer with over 10 events); each step of a bound takes a \
         state or more, so use smaller bounds, or check it with `rvmt run`"
    )]
    LargeBounds { property: String },
    #[error(
        "`{property}` observes relevant steps, but only some interactions of `{connector}` on \
         `{port}` assign what it reads in `down`; assign it in all of them, or observe every step"
    )]
    UnevenTransfer { property: String, connector: String, port: String },
    #[error("{0}; only an untimed model can be instrumented")]
    Timed(TimedPart),
}
