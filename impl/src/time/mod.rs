//! Clocks, intervals and conditions on clocks. An instant is a whole number of nanoseconds.

mod clock;
mod condition;
mod span;

pub(crate) use clock::{ClockCode, ClockState, in_unit};
pub(crate) use condition::Condition;
pub(crate) use span::{Constraint, Edge, Span};
