//! Checks the paper's claims on a system, exhaustively: `rvmt check`.

mod estimate;
mod random;
mod report;
mod space;
mod states;
mod table;
mod traces;

pub use random::{Campaign, Failing, check_random, small_system};
pub use report::{
    Claim, Counterexample, Coverage, Cut, Finding, Report, Scope, Size, Stopped, Traits,
};

use crate::workers::Workers;
use rvmt_spec::semantics::partial::{self, Label};
use rvmt_spec::semantics::{Failure, PartialState};
use rvmt_spec::system::System;
use rvmt_spec::transform::{Instrumented, Moves, StateOf, Transformed};
use rvmt_spec::witness::PartialTrace as Sigma;
use std::sync::atomic::{AtomicBool, Ordering};
use table::Table;

/// The least window in which one interaction can overtake another.
pub const DEFAULT_WINDOW: usize = 2;

/// The greatest depth of traces.
pub const MAX_DEPTH: usize = 200;

/// With more components than this, the default limits shrink in proportion.
const USUAL_COMPONENTS: usize = 16;

/// How far a check goes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most states of any one system, and the most traces. By default a million, or fewer if
    /// the system has over 16 components.
    pub max_states: Option<usize>,
    /// The length of the longest traces. By default the greatest, up to 12, that `traces` allows.
    pub depth: Option<usize>,
    /// How many traces a default depth may take.
    pub traces: usize,
    /// The most pending tuples in the RGT atom.
    pub window: usize,
    pub threads: usize,
}

impl Default for Options {
    fn default() -> Options {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        Options { max_states: None, depth: None, traces: 5000, window: DEFAULT_WINDOW, threads }
    }
}

/// A check's ties to its caller.
#[derive(Clone, Copy)]
pub struct Control<'a> {
    /// Once this is raised, whatever is not decided yet is inconclusive.
    pub interrupt: &'a AtomicBool,
    /// Called with each amount of work done.
    pub progress: &'a (dyn Fn(u64) + Sync),
}

impl Control<'_> {
    /// No interruption, and nobody watches.
    pub fn none() -> Control<'static> {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Control { interrupt: &NEVER, progress: &|_| () }
    }

    fn is_interrupted(self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }
}

/// The definitions that a check is about. A variant of the theory overrides one of them.
pub trait Theory: Sync {
    /// The transitions of B⊥.
    fn partial(&self, system: &System, q: &PartialState) -> PartialMoves {
        partial::successors(system, q)
    }

    /// The transitions of Bʳ.
    fn transformed<B: Instrumented>(&self, b_r: &Transformed<B>, q: &StateOf<B>) -> Moves<B> {
        b_r.moves(q)
    }
}

/// The theory as the specification has it.
pub struct Specification;

impl Theory for Specification {}

/// A [`Theory`] without type parameters, so that the checks are compiled once for all theories.
trait Definitions: Sync {
    fn successors(&self, system: &System, q: &PartialState) -> PartialMoves;
    fn on_table<'a>(
        &self,
        b_r: &Transformed<Table<'a>>,
        q: &StateOf<Table<'a>>,
    ) -> Moves<Table<'a>>;
    fn on_trace(&self, b_r: &Transformed<Sigma>, q: &StateOf<Sigma>) -> Moves<Sigma>;
}

impl<T: Theory> Definitions for T {
    fn successors(&self, system: &System, q: &PartialState) -> PartialMoves {
        self.partial(system, q)
    }

    fn on_table<'a>(
        &self,
        b_r: &Transformed<Table<'a>>,
        q: &StateOf<Table<'a>>,
    ) -> Moves<Table<'a>> {
        self.transformed(b_r, q)
    }

    fn on_trace(&self, b_r: &Transformed<Sigma>, q: &StateOf<Sigma>) -> Moves<Sigma> {
        self.transformed(b_r, q)
    }
}

type PartialMoves = Vec<(Label, Result<PartialState, Failure>)>;

/// Checks every claim on one system, unless one of its steps fails or needs an input.
pub fn check(
    theory: &impl Theory,
    system: &System,
    options: &Options,
    control: Control,
) -> Result<Report, Stopped> {
    check_with(theory, system, options, control)
}

fn check_with(
    theory: &dyn Definitions,
    system: &System,
    options: &Options,
    control: Control,
) -> Result<Report, Stopped> {
    // The cost of a state grows with the number of components.
    let scaled =
        |budget: usize| budget * USUAL_COMPONENTS / system.components.len().max(USUAL_COMPONENTS);
    let max_states = options.max_states.unwrap_or(scaled(1_000_000));
    let explorer = space::Explorer { max_states, workers: &Workers::new(options.threads), control };
    let mut report = Report::new(options.window);
    if estimate::is_too_large(system, explorer) {
        report.conclude(Scope::Partial, Some(Cut::States(max_states)));
        report.conclude(Scope::Transformed, Some(Cut::States(max_states)));
    } else {
        states::check(theory, table::Global::explore(system, explorer)?, explorer, &mut report)?;
    }
    traces::check(theory, system, options.depth, scaled(options.traces), explorer, &mut report);
    Ok(report)
}
