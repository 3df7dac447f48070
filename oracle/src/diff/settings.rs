//! How a case is run.

use rvmt_spec::system::System;
use serde::{Deserialize, Serialize};

/// Who decides the order of events.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Drive {
    /// The tester's scheduler, so that a run repeats exactly.
    Scheduled,
    /// The engine, on as many threads as the settings say.
    Free,
    /// The same, with every step handed to another thread and the timing disturbed.
    Forced,
}

/// How to run a case. It refers to the system by names, which outlast shrinking.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Settings {
    pub drive: Drive,
    pub threads: usize,
    pub steps: u64,
    pub seed: u64,
    pub window: usize,
    pub snapshot: bool,
    pub keep_going: bool,
    /// The components that are observed whole, besides what the properties read.
    pub observed: Vec<String>,
    /// The scheduler's choices. Without them it draws its own from the seed.
    pub schedule: Option<Vec<Choice>>,
}

/// A choice, by names, so that it keeps its meaning in a smaller system.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Choice {
    /// Of the startable interactions of this origin, the one at this position.
    Start(String, usize),
    Finish(String),
}

impl Settings {
    /// A run on one thread, in which nothing is observed.
    pub fn plain(seed: u64, steps: u64) -> Settings {
        Settings {
            drive: Drive::Free,
            threads: 1,
            steps,
            seed,
            window: 1024,
            snapshot: false,
            keep_going: false,
            observed: Vec::new(),
            schedule: None,
        }
    }

    pub fn random(rng: &mut fastrand::Rng, system: &System, steps: u64) -> Settings {
        let (drive, threads) = match rng.u32(..100) {
            0..64 => (Drive::Scheduled, 1),
            64..82 => (Drive::Free, 1),
            82..88 => (Drive::Free, rng.u32(2..=3)),
            _ => (Drive::Forced, rng.u32(2..=4)),
        };
        let percent_observed = [0, 0, 40, 100, 100][rng.u32(..5) as usize];
        let names = system.components.iter().map(|component| component.name.clone());
        let observed = names.filter(|_| rng.u32(..100) < percent_observed).collect();
        Settings {
            drive,
            threads: threads as usize,
            window: [1, 2, 2, 3, 4, 5, 8, 1024, 1024][rng.u32(..9) as usize],
            snapshot: rng.u32(..100) < 6,
            keep_going: rng.u32(..100) < 60,
            observed,
            ..Settings::plain(rng.u32(..1 << 31).into(), steps)
        }
    }

    /// Whether two runs are sure to be the same.
    pub fn repeats_exactly(&self) -> bool {
        self.threads == 1
    }
}
