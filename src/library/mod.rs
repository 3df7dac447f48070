//! The public interface, which wraps the other crates so that they stay free to change.

pub mod build;
mod closure;
mod error;
mod function;
mod host;
mod model;
pub mod reconstruct;
mod report;
mod run;
mod state;

pub use error::Error;
pub use function::{External, Function};
pub use model::{Loader, Model};
pub use report::{Failure, Monitor, Report};
pub use run::Run;
pub use rvmt_impl::engine::End;
pub use rvmt_spec::monitor::Verdict;
pub use state::State;

/// Readers and evaluators recurse over nested text, deeper than a caller's stack may allow.
fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rvmt_run::on_large_stack(work).expect("the system can start a thread")
}
