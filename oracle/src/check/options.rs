//! What the caller of a check decides.

use std::sync::atomic::{AtomicBool, Ordering};

/// The least window in which one interaction can overtake another.
pub const DEFAULT_WINDOW: usize = 2;

/// The greatest depth of traces.
pub const MAX_DEPTH: usize = 200;

/// How far a check goes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most states of any one system, and the most traces. By default a million, or fewer if
    /// the system has over 16 components.
    pub max_states: Option<usize>,
    /// All traces up to this length are checked. By default it is the greatest, up to 12, that
    /// `traces` allows. With 0 no trace is checked, not even a random one.
    pub depth: Option<usize>,
    /// How many traces a default depth may take.
    pub traces: usize,
    /// How many long random traces are checked too. By default 20, or fewer above 16 components.
    pub random_traces: Option<usize>,
    /// The steps of each of those, β steps included.
    pub random_length: usize,
    /// The seed from which they are drawn.
    pub seed: u64,
    /// The most pending tuples in the RGT atom.
    pub window: usize,
    pub threads: usize,
}

impl Default for Options {
    fn default() -> Options {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        Options {
            max_states: None,
            depth: None,
            traces: 5000,
            random_traces: None,
            random_length: 100,
            seed: 0,
            window: DEFAULT_WINDOW,
            threads,
        }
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

    pub(super) fn is_interrupted(self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }
}
