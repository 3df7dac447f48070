//! How a case is run.

use crate::generate::{Feature, Key, PartKind, Parts, Strategies, fields, key};
use proptest::prelude::{BoxedStrategy, Strategy};
use proptest::sample::select;
use rvmt_spec::system::System;
use serde::{Deserialize, Serialize};

/// A system with more components is slow in the specification, and gets only a few steps.
const MANY_COMPONENTS: usize = 10;
const FEW_STEPS: usize = 6;

/// Who decides the order of events.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Drive {
    /// The tester's scheduler, so that a run repeats exactly.
    Scheduled,
    /// The same, but each step runs to its end at once, on the engine's paths for one thread.
    InLine,
    /// The engine, on as many threads as the settings say.
    Free,
    /// The same, with every step handed to another thread and the timing disturbed.
    Forced,
}

/// How to run a case. A saved case holds them, so they refer to the system by names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Settings {
    pub drive: Drive,
    pub threads: usize,
    pub steps: u64,
    /// The last instant of a timed run in which the engine chooses, in nanoseconds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<u64>,
    pub seed: u64,
    pub window: usize,
    pub snapshot: bool,
    pub keep_going: bool,
    /// The components that are observed whole, besides what the properties read.
    pub observed: Vec<String>,
    /// The choices that the scheduler made when the case failed.
    pub schedule: Option<Vec<Choice>>,
    /// What it does without those. After the last turn it draws its choices from the seed.
    #[serde(skip)]
    pub turns: Vec<Turn>,
}

/// Which busy components finish, and which interaction starts then.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Turn {
    pub finishes: Vec<Key>,
    pub start: Key,
}

#[derive(Clone, Debug)]
pub(super) struct SettingsSketch {
    /// The drive and the threads, if the engine chooses.
    free: Option<(Drive, usize)>,
    is_in_line: bool,
    window: Option<usize>,
    snapshot: bool,
    keep_going: bool,
    observes_all: bool,
    observed: Parts<Key>,
    seed: u64,
    variation: usize,
    turns: Parts<(Parts<Key>, Key)>,
    /// In ticks.
    until: Option<u64>,
}

/// A choice, by names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Choice {
    /// Of the startable interactions of this origin, the one at this position.
    Start(String, usize),
    Finish(String),
    Resume,
    /// The instant of the start or the resumption before it, in nanoseconds after the first possible.
    Delay(u64),
}

impl Settings {
    /// A run on one thread, in which nothing is observed.
    pub fn plain(seed: u64, steps: u64) -> Settings {
        Settings {
            drive: Drive::Free,
            threads: 1,
            steps,
            until: None,
            seed,
            window: 1024,
            snapshot: false,
            keep_going: false,
            observed: Vec::new(),
            schedule: None,
            turns: Vec::new(),
        }
    }

    /// Whether two runs are sure to be the same.
    pub fn repeats_exactly(&self) -> bool {
        self.threads == 1
    }
}

impl Strategies {
    pub(super) fn settings(&self, steps: Option<u64>) -> BoxedStrategy<SettingsSketch> {
        use Drive::{Forced, Free};
        const ONE: (Drive, usize) = (Free, 1);
        let free =
            &[ONE, ONE, ONE, ONE, ONE, (Free, 2), (Free, 3), (Forced, 2), (Forced, 3), (Forced, 4)];
        // The fewer components finish in a turn, the more interactions overlap.
        const FINISHES: &[&[u32]] = &[&[], &[50], &[70, 40], &[90, 80, 70, 60]];
        // Only a scheduled run shows all that is offered, and only while few components are busy.
        let finishes = self.by_emphasis([FINISHES, &FINISHES[2..], &FINISHES[2..]]);
        let [is_free, is_in_line, has_window] =
            self.by_emphasis([[45, 10, 80], [15, 25, 30], [15, 25, 30]]);
        let (this, least) = (self.clone(), self.by_emphasis([10, 16, 16]));
        let turns = (select(finishes), 0..100u64).prop_ind_flat_map(move |(finishes, drawn)| {
            let usual = match drawn {
                0..3 => drawn,
                3 => 110,
                _ => least + drawn % 13,
            };
            let turn = (this.parts(PartKind::Step, finishes, key()), key());
            this.parts(PartKind::Step, &vec![100; steps.unwrap_or(usual) as usize], turn)
        });
        fields!(SettingsSketch {
            free: self.maybe(PartKind::Setting, is_free, select(&free[..])),
            is_in_line: self.flag_of(PartKind::Setting, is_in_line),
            window: self.maybe(PartKind::Setting, has_window, select(&[1, 2, 2, 3, 4, 5, 8][..])),
            snapshot: self.flag_of(PartKind::Setting, 6),
            keep_going: self.flag_of(PartKind::Setting, 60),
            observes_all: self.flag(40),
            observed: self.parts(PartKind::Detail, &[25, 15], key()),
            seed: (0..1u64 << 30).no_shrink(),
            variation: self.variation(),
            turns: turns,
            until: self.maybe(PartKind::Setting, self.with(Feature::Timed, 30), 0..12u64),
        })
    }
}

/// The span that the numbers of a generated system count, in nanoseconds.
pub(super) fn tick(system: &System) -> u64 {
    let clocks = system.timing.values().flat_map(|timing| &timing.clocks);
    clocks.map(|clock| clock.unit.unsigned_abs()).max().unwrap_or(1)
}

impl SettingsSketch {
    pub fn build(&self, system: &System, keeps_all_steps: bool) -> Settings {
        let is_cut = !keeps_all_steps && system.components.len() > MANY_COMPONENTS;
        let vary = |key: Key| key.and(Key::of(self.variation));
        let turns =
            self.turns.iter().take(if is_cut { FEW_STEPS } else { usize::MAX }).map(|turn| {
                let (finishes, start) = &turn.value;
                Turn {
                    finishes: finishes.iter().map(|it| vary(it.value)).collect(),
                    start: vary(*start),
                }
            });
        let turns: Vec<Turn> = turns.collect();
        let count = system.components.len();
        let is_chosen = |n| self.observed.iter().any(|it| it.value.below(count) == Some(n));
        let observed = (0..count).filter(|&n| self.observes_all || is_chosen(n));
        // The remainders by 2 and 3 choose the engine's paths, so another schedule keeps them.
        let plain = Settings::plain(self.seed + 6 * self.variation as u64, turns.len() as u64);
        let scheduled = if self.is_in_line { Drive::InLine } else { Drive::Scheduled };
        let (drive, threads) = self.free.unwrap_or((scheduled, 1));
        Settings {
            drive,
            threads,
            until: self
                .free
                .and(self.until)
                .filter(|_| system.is_timed())
                .map(|it| it * tick(system)),
            window: self.window.unwrap_or(plain.window),
            snapshot: self.snapshot,
            keep_going: self.keep_going,
            observed: observed.map(|n| system.components[n].name.clone()).collect(),
            turns,
            ..plain
        }
    }
}
