//! The claims on many small random systems.

use super::space::Explorer;
use super::system::priorities;
use super::table::{Global, Trait};
use super::{Claim, Control, Inapplicable, Options, Report, Stopped, Theory, check};
use crate::generate::{Feature, Features, sample};
use crate::workers::Workers;
use rvmt_spec::system::System;
use std::ops::RangeInclusive;

/// The global states of a system that is worth checking, and quick to check.
const GLOBAL_STATES: RangeInclusive<usize> = 6..=60;

/// The traces that a default depth may take, for each system.
const TRACES: usize = 300;

/// The default number of random traces for each system, and their greatest length.
const RANDOM_TRACES: (usize, usize) = (2, 40);

/// The systems that are checked before their results are added up.
const ROUND: u64 = 1024;

/// The totals over many systems. All but `failing` count systems.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Campaign {
    pub checked: u64,
    pub failed: u64,
    pub inconclusive: u64,
    pub concurrency: u64,
    pub transfer: u64,
    pub priorities: u64,
    /// Those without priorities, to which Definition 6 applies as it is printed.
    pub literal: u64,
    /// The sum of the traces up to the depth.
    pub traces: u64,
    /// The sum of the random traces.
    pub random_traces: u64,
    /// The sum of the states of all systems that were compared.
    pub states: u64,
    /// The least and the greatest depth of the traces.
    pub depths: Option<(usize, usize)>,
    /// Among the systems that fail, one with the fewest global states.
    pub failing: Option<Failing>,
}

/// A random system on which a claim fails, or one of whose steps does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failing {
    /// For [`small_system`].
    pub seed: u64,
    pub outcome: Result<Report, Stopped>,
}

/// The random system of a seed, which has between 6 and 60 global states.
///
/// Three seeds in four ask for one in which a priority really holds an interaction back, and
/// one in eight for one with no rule and no broadcast.
pub fn small_system(seed: u64) -> System {
    let is_plain = seed.is_multiple_of(8);
    let mut features = Features::finite().without([Feature::Monitors]);
    if is_plain {
        features = features.without([Feature::Priorities, Feature::Triggers]);
    }
    let explorer = Explorer {
        max_states: *GLOBAL_STATES.end(),
        workers: &Workers::new(1),
        control: Control::none(),
    };
    let mut rng = fastrand::Rng::with_seed(seed);
    let needs_priority = !seed.is_multiple_of(4);
    let is_fit = |Global { space, .. }: Global| {
        GLOBAL_STATES.contains(&space.size().states)
            && (!needs_priority || space.notes.contains_key(&Trait::Priorities))
    };
    loop {
        let system = sample(rng.u64(..), features).system;
        let is_wanted = match priorities(&system) {
            Some(Inapplicable::Rules) => !is_plain,
            Some(_) => !is_plain && !needs_priority,
            None => !needs_priority,
        };
        // One that fails is kept, so that the fault of the generator is reported.
        if is_wanted && Global::explore(&system, explorer).map_or(true, is_fit) {
            return system;
        }
    }
}

/// Checks the systems of `count` seeds from `seed` on, or fewer if it is interrupted.
pub fn check_random(
    theory: &impl Theory,
    count: u64,
    seed: u64,
    options: &Options,
    control: Control,
) -> Campaign {
    let each = Options {
        threads: 1,
        traces: TRACES,
        random_traces: options.random_traces.or(Some(RANDOM_TRACES.0)),
        random_length: options.random_length.min(RANDOM_TRACES.1),
        ..options.clone()
    };
    let check_one = |seed: u64| {
        let quiet = Control { progress: &|_| (), ..control };
        let outcome = check(theory, &small_system(seed), &Options { seed, ..each.clone() }, quiet);
        (control.progress)(1);
        (seed, outcome)
    };
    let (mut campaign, workers) = (Campaign::default(), Workers::new(options.threads));
    for first in (0..count).step_by(ROUND as usize).take_while(|_| !control.is_interrupted()) {
        let outcomes = workers.map(ROUND.min(count - first) as usize, |index| {
            (!control.is_interrupted()).then(|| check_one(seed.wrapping_add(first + index as u64)))
        });
        outcomes.into_iter().flatten().for_each(|(seed, outcome)| campaign.add(seed, outcome));
    }
    campaign
}

impl Campaign {
    fn add(&mut self, seed: u64, outcome: Result<Report, Stopped>) {
        self.checked += 1;
        if let Ok(report) = &outcome {
            self.cover(report);
            if report.failures().next().is_none() {
                self.inconclusive += u64::from(report.inconclusive() > 0);
                return;
            }
        }
        self.failed += 1;
        let states =
            |failing: &Failing| failing.outcome.as_ref().map_or(0, |r| r.coverage.global.states);
        self.failing =
            self.failing.take().into_iter().chain([Failing { seed, outcome }]).min_by_key(states);
    }

    fn cover(&mut self, Report { findings, coverage, traits, .. }: &Report) {
        self.concurrency += u64::from(traits.concurrency);
        self.transfer += u64::from(traits.transfer);
        self.priorities += u64::from(traits.priorities);
        self.literal += u64::from(findings.contains_key(&Claim::Definition6));
        self.traces += coverage.traces as u64;
        self.random_traces += coverage.random_traces as u64;
        let systems = [&coverage.global, &coverage.partial, &coverage.windowed].into_iter();
        self.states +=
            systems.chain(&coverage.transformed).map(|size| size.states as u64).sum::<u64>();
        let (least, most) = self.depths.unwrap_or((coverage.depth, coverage.depth));
        self.depths = Some((least.min(coverage.depth), most.max(coverage.depth)));
    }
}
