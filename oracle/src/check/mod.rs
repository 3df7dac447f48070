//! Checks the paper's claims on a system, exhaustively: `rvmt check`.

mod estimate;
mod options;
mod random;
mod report;
mod space;
mod states;
mod system;
mod table;
mod theory;
mod traces;

pub use options::{Control, DEFAULT_WINDOW, MAX_DEPTH, Options};
pub use random::{Campaign, Failing, check_random, small_system};
pub use report::{
    Claim, Counterexample, Coverage, Cut, Finding, Report, Scope, Size, Stopped, Traits,
};
pub use system::check;
pub use theory::{Specification, Theory};
