//! Checks the paper's claims on a system: `rvmt check`.

mod estimate;
mod evidence;
mod followers;
mod instance;
mod options;
mod random;
mod random_trace;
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
    Claim, Counterexample, Coverage, Cut, Finding, Inapplicable, Report, Scope, Size, Stopped,
    Traits,
};
pub use system::check;
pub use theory::{Specification, Theory};
