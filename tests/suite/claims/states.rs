//! The claims about state spaces, with nothing but the specification.

use super::{independent, ordered, seeded, start};
use crate::support::initial;
use proptest::prelude::*;
use rvmt_impl::refine::equivalent;
use rvmt_oracle::check::{Claim, Control, Finding, Options, Specification, check, small_system};
use rvmt_spec::claims::*;
use rvmt_spec::lts::{Action, Equivalence, Lts};
use rvmt_spec::semantics::{Interaction, global};
use rvmt_spec::system::System;
use rvmt_spec::transform::{
    Composite, Guards, Instrumented, InstrumentedSystem, StateOf, Step, Transformed, Windowed,
};
use std::hash::Hash;

type Space<S> = Lts<S, Step<Interaction>>;
type State<'a> = StateOf<InstrumentedSystem<'a>>;

fn explore<S: Clone + Eq + Hash>(
    initial: S,
    moves: impl Fn(&S) -> Vec<(Step<Interaction>, S)>,
) -> Space<S> {
    let visible = |q: &S| moves(q).into_iter().map(|(step, next)| (Action::Visible(step), next));
    Lts::reachable(initial, 100_000, visible).unwrap()
}

fn steps<S>(space: &Space<S>) -> Steps<Interaction> {
    space.relabel(|step| Action::Visible(step.clone()))
}

fn instrumented(system: &System) -> InstrumentedSystem<'_> {
    InstrumentedSystem { system, init: start(system).initial }
}

fn global(system: &System) -> Steps<Interaction> {
    steps(&explore(initial(system), |q| {
        let successors = global::successors(system, q).into_iter();
        successors.map(|(a, next)| (Step::Interaction(a), next.unwrap())).collect()
    }))
}

fn partial(b: &InstrumentedSystem) -> Steps<Interaction> {
    steps(&explore(b.initial(), |q| b.moves(q)))
}

fn windowed(b: &InstrumentedSystem, window: usize) -> Steps<Interaction> {
    steps(&explore(Windowed::initial(b), |q| q.moves(b, window)))
}

fn transformed<'a>(b_r: &Transformed<InstrumentedSystem<'a>>) -> Space<State<'a>> {
    let bounded = |(step, q): (_, State)| (step, Composite { rgt: q.rgt.forget_delivered(), ..q });
    explore(b_r.initial(), |q| b_r.moves(q).into_iter().map(bounded).collect())
}

fn quickly(left: &Steps<Interaction>, right: &Steps<Interaction>) -> bool {
    equivalent(left, right, Equivalence::Weak)
}

/// Whether `holds` is true of every reachable state of Bʳ.
fn everywhere(
    system: &System,
    guards: Guards,
    holds: impl Fn(&Transformed<InstrumentedSystem>, &State) -> bool,
) -> bool {
    let b_r = Transformed { system: &instrumented(system), guards, window: 2 };
    transformed(&b_r).graph.node_weights().all(|q| holds(&b_r, q))
}

fn raises_no_flag(b_r: &Transformed<InstrumentedSystem>, q: &State) -> bool {
    b_r.moves(q).iter().all(|(_, next)| lemma_5(&q.rgt, &next.rgt))
}

/// A few small systems have a Bʳ that is too large to explore without the checker's tables.
fn systems() -> impl Strategy<Value = System> {
    any::<u64>().prop_map(small_system).prop_filter("too many states", |system| {
        let mut options = Options::default();
        (options.depth, options.max_states) = (Some(0), Some(5000));
        let report = check(&Specification, system, &options, Control::none()).unwrap();
        !matches!(report.findings[&Claim::Theorem2], Finding::Inconclusive(_))
    })
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn bisimilarity_holds(system in systems()) {
        prop_assert!(partial_is_bisimilar(&global(&system), &partial(&instrumented(&system)), quickly));
    }

    #[test]
    fn lemma_5_holds(system in systems(), new: bool) {
        let guards = Guards { new, upd: true };
        prop_assert!(everywhere(&system, guards, raises_no_flag));
    }

    #[test]
    fn lemma_6_holds(system in systems(), variant in 0..4usize) {
        prop_assert!(everywhere(&system, Guards::ALL[variant], |b_r, q| lemma_6(q, &|q| b_r.moves(q))));
    }

    #[test]
    fn lemma_7_holds(system in systems(), variant in 0..4usize) {
        prop_assert!(everywhere(&system, Guards::ALL[variant], |b_r, q| lemma_7(b_r, q, &b_r.moves(q))));
    }

    #[test]
    fn theorem_2_holds(system in systems(), variant in 0..4usize, window in 1..=2usize) {
        let b = instrumented(&system);
        let b_r = transformed(&Transformed { system: &b, guards: Guards::ALL[variant], window });
        prop_assert!(theorem_2(&global(&system), &windowed(&b, window), &steps(&b_r), quickly));
    }

    #[test]
    fn the_checker_explores_the_same_systems(system in systems(), variant in 0..4usize) {
        let mut options = Options::default();
        options.depth = Some(0);
        let found = check(&Specification, &system, &options, Control::none()).unwrap().coverage;
        let b = instrumented(&system);
        let b_r = transformed(&Transformed { system: &b, guards: Guards::ALL[variant], window: 2 });
        let plain = [global(&system), partial(&b), windowed(&b, 2), steps(&b_r)];
        prop_assert_eq!(
            [found.global, found.partial, found.windowed, found.transformed[variant]]
                .map(|size| (size.states, size.transitions)),
            plain.map(|lts| (lts.graph.node_count(), lts.graph.edge_count()))
        );
    }
}

#[test]
fn bisimilarity_fails_against_another_system() {
    let system = independent();
    let is_bisimilar = |other: &System| {
        let partial = partial(&instrumented(other));
        partial_is_bisimilar(&global(&system), &partial, observationally_equivalent)
    };
    assert!(is_bisimilar(&system) && !is_bisimilar(&ordered()));
}

#[test]
fn lemma_5_fails_without_the_guard_of_upd() {
    let guards = Guards { new: true, upd: false };
    assert!(!everywhere(&independent(), guards, raises_no_flag));
}

#[test]
fn lemma_6_fails_if_delivering_changes_nothing() {
    assert!(!everywhere(&independent(), Guards::ALL[0], |b_r, q| {
        lemma_6(q, &|q| b_r.moves(q).into_iter().map(|(step, _)| (step, q.clone())).collect())
    }));
}

#[test]
fn lemma_7_fails_for_an_atom_that_waits_for_each_state() {
    assert!(!everywhere(&independent(), Guards::ALL[0], |b_r, q| {
        lemma_7(b_r, q, &Transformed { window: 1, ..*b_r }.moves(q))
    }));
}

#[test]
fn theorem_2_fails_for_an_atom_that_loses_concurrency_or_behaviour() {
    let system = independent();
    let b = instrumented(&system);
    let holds = |original: &System, window| {
        let b_r = transformed(&Transformed { system: &b, guards: Guards::ALL[0], window });
        theorem_2(&global(original), &windowed(&b, 2), &steps(&b_r), observationally_equivalent)
    };
    assert!(holds(&system, 2) && !holds(&system, 1) && !holds(&ordered(), 2));
}
