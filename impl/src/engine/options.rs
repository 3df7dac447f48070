//! What a caller decides about a run.

use crate::code::Printf;
use rvmt_spec::id::ComponentId;
use rvmt_spec::monitor::Time;
use std::time::Duration;

/// The settings of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// With one thread, a seed always gives the same run.
    pub threads: usize,
    /// The most interactions to start.
    pub steps: Option<u64>,
    /// The last instant of a timed system's run.
    pub until: Option<Time>,
    /// With a tolerance, a timed system follows the real time. A deadline is missed when the engine
    /// is later than that.
    pub real_time: Option<Duration>,
    pub seed: u64,
    /// The most steps whose global state is not known yet. At that many the engine waits.
    pub window: usize,
    /// Whether to go on after a `false` verdict.
    pub keep_going: bool,
    /// Whether to start nothing until the monitors have read the last step, as RV-BIP does.
    pub snapshot: bool,
    /// Whether the observer gets events.
    pub record: bool,
    /// Components whose whole state the observer can read in each witness.
    pub instrumented: Vec<ComponentId>,
    pub hand_off: HandOff,
    pub printf: Printf,
    /// Whether a small system takes, by the seed, the paths that only large ones need. It is for testing.
    pub tight_limits: bool,
    /// Whether the run begins by silently repeating an earlier one.
    pub(super) is_repeating: bool,
}

/// When a component's step leaves the scheduler, so that other threads can go on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum HandOff {
    /// When the step sleeps, or has lately taken longer than a hand-off does.
    #[default]
    WhenItPays,
    /// Every step, with seeded delays. It is for testing.
    Always,
    /// No step, as on one thread. A [`Stepper`](super::Stepper) then has no busy components.
    Never,
}

impl Options {
    /// The default of [`Options::window`].
    pub const WINDOW: usize = 4096;
    /// A tolerance for [`Options::real_time`] that allows for a general-purpose operating system.
    pub const TOLERANCE: Duration = Duration::from_millis(20);
}

impl Default for Options {
    fn default() -> Options {
        Options {
            threads: 1,
            steps: None,
            until: None,
            real_time: None,
            seed: 0,
            window: Options::WINDOW,
            keep_going: false,
            snapshot: false,
            record: false,
            instrumented: Vec::new(),
            hand_off: HandOff::default(),
            printf: Printf::default(),
            tight_limits: false,
            is_repeating: false,
        }
    }
}
