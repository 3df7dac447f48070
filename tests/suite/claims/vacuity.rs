//! No row of a check holds for want of a chance to fail.

use super::variants::HastyPriorities;
use super::{INDEPENDENT, PartialMoves, independent, ordered, task, toggles};
use crate::support::load;
use rvmt_oracle::check::{
    Claim, Control, Cut, Finding, Inapplicable, Options, Report, Specification, Theory, check,
};
use rvmt_spec::id::{ComponentId, Id, TransitionId, with_ids};
use rvmt_spec::semantics::partial::{self, Label};
use rvmt_spec::semantics::{Busy, GlobalState, Local, PartialState, as_global};
use rvmt_spec::system::System;
use rvmt_spec::transform::{Instrumented, Moves, StateOf, Step, Transformed};
use rvmt_spec::witness::{Accumulated, Trace, acc_step};
use std::sync::Arc;

fn checked(theory: &impl Theory, system: &System, depth: usize, random_traces: usize) -> Report {
    let mut options = Options::default();
    (options.depth, options.random_traces) = (Some(depth), Some(random_traces));
    (options.max_states, options.random_length) = (Some(5000), 40);
    check(theory, system, &options, Control::none()).unwrap()
}

fn failing(report: &Report) -> Vec<Claim> {
    report.failures().map(|(claim, _)| claim).collect()
}

/// A model with these declarations before its root, and these in it.
fn model(types: &str, root: &str) -> System {
    load(&toggles(root).replace("compound type", &format!("{types} compound type")))
}

#[test]
fn each_claim_waits_for_traces_that_could_refute_it() {
    use Claim::{Delivery, Lemma2, Property2};
    let lacks = |depth| {
        let report = checked(&Specification, &independent(), depth, 0);
        [Property2, Lemma2, Delivery].map(|claim| match report.findings[&claim] {
            Finding::Inconclusive(cut) => Some(cut),
            _ => None,
        })
    };
    assert_eq!(lacks(1), [Some(Cut::NoCompletion); 3]);
    assert_eq!(lacks(2), [None, Some(Cut::NoOvertaking), Some(Cut::NoDoubleCompletion)]);
    assert_eq!(lacks(3), [None, None, Some(Cut::NoDoubleCompletion)]);
    assert_eq!(lacks(4), [None; 3]);
}

#[test]
fn overlap_is_needed_only_where_it_can_happen_and_is_then_found() {
    let types = "
        connector type Two(Signal p, Signal q) define p q end
        atom type Counter() data int n export port Signal tick(), late() place l initial to l
          on tick from l to l provided (n < 30) do { n = n + 1; }
          on late from l to l provided (n == 30) end";
    let sequential = model(types, "component Toggle a(), b() connector Two x(a.flip, b.flip)");
    assert_eq!(checked(&Specification, &sequential, 3, 0).inconclusive(), 0);
    let late = model(
        types,
        "component Counter a() component Toggle b() connector Two x(a.late, b.flip) connector One y(a.tick)
         component Counter c() connector Two z(a.late, c.tick)",
    );
    let shallow = checked(&Specification, &late, 5, 0);
    assert_eq!(shallow.findings[&Claim::Property2], Finding::Inconclusive(Cut::NoOverlap));
    let directed = checked(&Specification, &late, 5, 1);
    assert!(directed.findings.values().all(|finding| *finding == Finding::Holds));
    assert!(directed.coverage.random_length > 60);
}

#[test]
fn nothing_holds_of_a_model_that_cannot_move() {
    let report = checked(&Specification, &load(&toggles("component Toggle a()")), 5, 1);
    assert_eq!(report.inconclusive(), Claim::all().chain(Claim::LITERAL).count());
}

#[test]
fn a_trace_without_a_witness_supports_no_claim_about_its_witness() {
    let report = checked(&HastyPriorities, &ordered(), 4, 0);
    for claim in [Claim::Property1, Claim::Lemma1, Claim::Theorem1] {
        assert_eq!(report.findings[&claim], Finding::Inconclusive(Cut::NoWitness));
    }
}

/// `upd` takes a component's new state also where an older one is known, in every partial state.
struct Overwriting;

impl Theory for Overwriting {
    fn acc_step(&self, so_far: &Accumulated, label: &Label, q: &PartialState) -> Accumulated {
        let Label::Beta(i) = *label else { return acc_step(so_far, label, q) };
        let upd = |x: &PartialState| match as_global(x) {
            Some(_) => x.clone(),
            None => x.update(i.index(), q[i].clone()),
        };
        let steps = so_far.steps.iter().map(|(a, x)| (a.clone(), upd(x))).collect();
        Trace { initial: so_far.initial.clone(), steps }
    }
}

#[test]
fn random_traces_find_what_lies_beyond_the_depth() {
    assert_eq!(failing(&checked(&Overwriting, &task(), 3, 0)), []);
    let found = failing(&checked(&Overwriting, &task(), 3, 2));
    assert!(found.contains(&Claim::Theorem1) && found.contains(&Claim::Lemma2), "{found:?}");
}

/// acc keeps only its last step.
struct Forgetful;

impl Theory for Forgetful {
    fn acc_step(&self, so_far: &Accumulated, label: &Label, q: &PartialState) -> Accumulated {
        let Label::Interaction(a) = label else { return acc_step(so_far, label, q) };
        Trace::new(so_far.initial.clone()).then(a.clone(), so_far.last().clone())
    }
}

#[test]
fn each_claim_about_acc_can_fail() {
    use Claim::*;
    let found = failing(&checked(&Forgetful, &independent(), 4, 0));
    let all = [Monotonicity, Lemma1, Lemma2, Proposition1, Lemma3, Lemma4, Theorem1, Proposition2];
    assert!(all.iter().all(|claim| found.contains(claim)), "{found:?}");
}

/// A busy location names a port and no transition, so β may finish any transition on it.
struct SharedBusyLocation;

impl Theory for SharedBusyLocation {
    fn related(&self, system: &System, r: &PartialState) -> Vec<GlobalState> {
        let Local::Busy(busy) = &r[0] else { return Specification.related(system, r) };
        let transitions = &system.atom_type(ComponentId(0)).transitions;
        let alike = with_ids::<TransitionId, _>(transitions)
            .filter(|(_, it)| it.port == transitions[busy.transition].port);
        let finish = |(transition, _)| {
            let busy = Local::Busy(Arc::new(Busy { transition, ..Busy::clone(busy) }));
            partial::settle(system, &r.update(0, busy))
        };
        alike.flat_map(finish).collect()
    }
}

#[test]
fn property_2_fails_if_a_trace_has_two_witnesses() {
    let coin = model(
        "@nondeterministic atom type Coin() export port Signal toss() place up, heads, tails
           initial to up on toss from up to heads on toss from up to tails end",
        "component Coin a() connector One x(a.toss)",
    );
    let report = checked(&SharedBusyLocation, &coin, 2, 0);
    let failures: Vec<_> = report.failures().map(|(claim, it)| (claim, it.to_string())).collect();
    assert_eq!(failures, [(Claim::Property2, "after x".to_owned())]);
    assert!(checked(&Specification, &coin, 2, 0).findings.values().all(|it| *it == Finding::Holds));
}

/// The RGT atom refuses every β step.
struct Deaf;

impl Theory for Deaf {
    fn transformed<B: Instrumented>(&self, b_r: &Transformed<B>, q: &StateOf<B>) -> Moves<B> {
        b_r.moves(q).into_iter().filter(|(step, _)| !matches!(step, Step::Beta(_))).collect()
    }
}

#[test]
fn an_atom_that_cannot_follow_a_trace_fails_on_it() {
    let found = failing(&checked(&Deaf, &independent(), 4, 0));
    assert_eq!(found, [Claim::Proposition2, Claim::Delivery, Claim::Lemma7, Claim::Theorem2]);
}

/// Nothing starts until every component is ready, which is bisimilar to B and is not Definition 6.
struct Lockstep;

impl Theory for Lockstep {
    fn partial(&self, system: &System, q: &PartialState) -> PartialMoves {
        let mut moves = partial::successors(system, q);
        moves.retain(|(label, _)| matches!(label, Label::Beta(_)) || as_global(q).is_some());
        moves
    }
}

/// Definition 6 without β₁.
struct MissingBeta;

impl Theory for MissingBeta {
    fn literal(&self, system: &System, q: &PartialState) -> PartialMoves {
        let moves = partial::literal_successors(system, q).into_iter();
        moves.filter(|(label, _)| *label != Label::Beta(ComponentId(0))).collect()
    }
}

#[test]
fn the_rows_on_definition_6_can_fail() {
    assert_eq!(failing(&checked(&Lockstep, &independent(), 4, 0)), [Claim::Agreement]);
    let found = failing(&checked(&MissingBeta, &independent(), 4, 0));
    assert_eq!(found, [Claim::Definition6, Claim::Agreement]);
}

#[test]
fn definition_6_does_not_apply_to_a_broadcast_and_would_be_wrong_there() {
    let broadcast = model(
        "connector type Cast(Signal p, Signal q) define p' q end",
        &format!("{INDEPENDENT} connector Cast z(a.flip, b.flip)"),
    );
    let report = checked(&Specification, &broadcast, 4, 0);
    assert_eq!(report.inapplicable[&Claim::Definition6], Inapplicable::MaximalProgress);
    assert!(!report.findings.contains_key(&Claim::Definition6) && failing(&report).is_empty());
    assert!(failing(&checked(&HastyPriorities, &broadcast, 4, 0)).contains(&Claim::Bisimilarity));
}
