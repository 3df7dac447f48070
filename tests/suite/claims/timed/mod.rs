//! Theorem 1 with time, on random partial traces. It fails where the semantics is changed.

mod laws;

use super::seeded;
use proptest::prelude::*;
use rvmt_oracle::generate::{Features, sample, strategy};
use rvmt_spec::claims::timed_theorem_1;
use rvmt_spec::id::{ComponentId, Id};
use rvmt_spec::monitor::Time;
use rvmt_spec::semantics::{Enabled, Inputs};
use rvmt_spec::system::System;
use rvmt_spec::timed::witness::{Label, PartialTrace, Step, rgt, witness};
use rvmt_spec::timed::{Interval, PartialState, as_partial, global, partial};
use rvmt_spec::witness::Trace;
use std::sync::Arc;

const SEEDS: u64 = 150;

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Specified,
    /// Time passes the deadlines that busy components are going to set.
    OverlooksBusyDeadlines,
    /// A β step reads and sets clocks at the present, and not at the instant of its interaction.
    DatesBetaNow,
}

fn features() -> Features {
    Features::finite().with(Features::timed().iter())
}

/// One of its ends, or an instant soon after its start.
fn instant(interval: Interval, random: &mut fastrand::Rng) -> Time {
    let first = interval.first().unwrap();
    let later = first + Time(10_i128.pow(random.u32(..12)));
    let instants = [Some(first), interval.last(), Some(later).filter(|&it| interval.contains(it))];
    random.choice(instants).flatten().unwrap_or(first)
}

fn is_busy(q: &PartialState, component: ComponentId) -> bool {
    q.untimed[component].ready().is_none()
}

impl Rule {
    fn startable(self, system: &System, q: &PartialState) -> Vec<(Enabled, Interval)> {
        let (Rule::OverlooksBusyDeadlines, Ok(settled)) = (self, partial::settle(system, q)) else {
            return partial::startable(system, q, &[]);
        };
        let mut outlook = global::outlook(system, &settled, &[]);
        outlook.deadlines.retain(|deadline| !is_busy(q, deadline.component));
        let choices = outlook.choices().into_iter().map(|(it, instants)| (it.clone(), instants));
        choices
            .filter(|(it, _)| !it.interaction.moves.iter().any(|it| is_busy(q, it.component)))
            .collect()
    }

    fn beta(self, system: &System, q: &PartialState, id: ComponentId) -> Option<PartialState> {
        let mut q = q.clone();
        if self == Rule::DatesBetaNow {
            q.times.set(id.index(), Arc::new(q.times[id].busy_at(q.now)));
        }
        partial::beta(system, &q, id)?.ok()
    }

    /// A random step. There is none in a state that is stuck, or that is going to fail.
    fn step(
        self,
        system: &System,
        q: &PartialState,
        random: &mut fastrand::Rng,
    ) -> Option<(Label, PartialState)> {
        let busy =
            random.choice(Vec::from_iter(system.component_ids().filter(|&it| is_busy(q, it))));
        let beta = || Some((Label::Beta(busy?), self.beta(system, q, busy?)?));
        if busy.is_some() && random.u32(..100) < 35 {
            return beta();
        }
        if let Some(instants) = partial::resumption(system, q, &[]) {
            let at = instant(instants.ok()?, random);
            return Some((Label::Step(Step::Resume(at)), global::resume(system, q, at).ok()?));
        }
        let Some((enabled, instants)) = random.choice(self.startable(system, q)) else {
            return beta();
        };
        let at = instant(instants, random);
        let next = partial::start(system, q, &enabled, at, &Inputs::default()).ok()?;
        // A step that fails has no witness.
        partial::settle(system, &next).ok()?;
        Some((Label::Step(Step::Interaction(enabled.interaction, at)), next))
    }

    fn trace(self, system: &System, seed: u64, length: usize) -> Option<PartialTrace> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut sigma = Trace::new(as_partial(&global::initial(system, &Inputs::default()).ok()?));
        for _ in 0..length {
            let Some(step) = self.step(system, sigma.last(), &mut random) else { break };
            sigma.steps.push_back(step);
        }
        Some(sigma)
    }

    /// Of a fixed number of traces, those of which something is true.
    fn count(self, is_true: impl Fn(&System, &PartialTrace) -> bool) -> usize {
        let is_true = |&seed: &u64| {
            let system = sample(seed, features()).system;
            self.trace(&system, seed, 30).is_some_and(|sigma| is_true(&system, &sigma))
        };
        (0..SEEDS).filter(is_true).count()
    }
}

fn holds(system: &System, sigma: &PartialTrace) -> bool {
    timed_theorem_1(sigma, &rgt(sigma), witness(system, sigma).as_ref())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn theorem_1_holds_with_time(sample in strategy(features()), seed: u64, length in 0..40usize) {
        if let Some(sigma) = Rule::Specified.trace(&sample.system, seed, length) {
            prop_assert!(holds(&sample.system, &sigma));
        }
    }
}

#[test]
fn time_passes_while_components_are_busy() {
    let count = Rule::Specified.count(|system, sigma| {
        let before = std::iter::once(&sigma.initial).chain(sigma.steps.iter().map(|(_, q)| q));
        let has_clocks = |q, id| is_busy(q, id) && !system.atom_timing(id).clocks.is_empty();
        before.zip(&sigma.steps).any(|(q, (_, next))| {
            next.now > q.now && system.component_ids().any(|id| has_clocks(q, id))
        })
    });
    assert!(count > 75, "{count}");
}

#[test]
fn it_fails_if_time_passes_the_deadlines_of_busy_components() {
    let count = Rule::OverlooksBusyDeadlines.count(|system, sigma| !holds(system, sigma));
    assert!(count > 30, "{count}");
}

#[test]
fn it_fails_if_a_beta_step_is_dated_at_the_present() {
    let count = Rule::DatesBetaNow.count(|system, sigma| !holds(system, sigma));
    assert!(count > 75, "{count}");
}
