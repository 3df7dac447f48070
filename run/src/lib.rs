//! One run from start to end: setting it up, writing its trace, and explaining a violation.
//!
//! A [`Session`] runs a [`MonitoredModel`] on the engine, and a [`ShortestRun`] is a run that the
//! explorer found. Both are written by a [`Recorder`], and shown as an [`Explanation`].
//! A [`LogWatch`] checks a property on a log instead.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod background;
mod by_hand;
mod ending;
pub mod explanation;
mod log_watch;
mod model;
mod nanoseconds;
mod native;
mod recorder;
mod session;
mod shortest_run;
mod stack;

pub use by_hand::{Order, Pause};
pub use ending::{describe, ending, is_limit};
pub use explanation::Explanation;
pub use log_watch::LogWatch;
pub use model::{MonitoredModel, folders};
pub use nanoseconds::{Nanoseconds, duration, span};
pub use native::{load_native, with_own_functions};
pub use recorder::Recorder;
pub use session::Session;
pub use shortest_run::{Found, ShortestRun};
pub use stack::{STACK_BYTES, on_large_stack};
