//! Wrong variants of the theory, and the smallest counterexamples that the checks find.

use super::{PartialMoves, TASK, independent, ordered, task};
use crate::support::load;
use rvmt_oracle::check::{Claim, Control, Options, Theory, check, check_random};
use rvmt_spec::id::with_ids;
use rvmt_spec::semantics::{PartialState, partial};
use rvmt_spec::system::System;
use rvmt_spec::transform::algorithms::get;
use rvmt_spec::transform::{Composite, Guards, Instrumented, Moves, StateOf, Step, Transformed};
use rvmt_spec::witness::{Accumulated, Prefix, discriminant};

/// Algorithm 1 as printed: it copies the stored state of each component outside the interaction,
/// even if that is busy.
struct PrintedNew;

impl Theory for PrintedNew {
    fn transformed<B: Instrumented>(&self, b_r: &Transformed<B>, q: &StateOf<B>) -> Moves<B> {
        let mut moves = b_r.moves(q);
        for (step, next) in &mut moves {
            if let (Step::Interaction(a), Some(v)) = (step, next.rgt.v.last_mut()) {
                let v_i =
                    |(i, x_i): (_, &B::Exported)| (!b_r.system.involves(a, i)).then(|| x_i.clone());
                v.states = with_ids(&q.rgt.exported).map(v_i).collect();
            }
        }
        moves
    }
}

/// Definition 10 as printed: each port p′ₐ is enabled by its gsₐ alone.
struct PrintedDelivery {
    /// Whether the three alternatives to Definition 10's guards are left as they should be.
    only_guarded: bool,
}

impl Theory for PrintedDelivery {
    fn transformed<B: Instrumented>(&self, b_r: &Transformed<B>, q: &StateOf<B>) -> Moves<B> {
        if self.only_guarded && b_r.guards != Guards::ALL[0] {
            return b_r.moves(q);
        }
        let others = b_r.moves(q).into_iter().filter(|(step, _)| !matches!(step, Step::Deliver(_)));
        let after = || Composite { components: q.components.clone(), rgt: get(q.rgt.clone()) };
        others.chain(q.rgt.gs.iter().map(|a| (Step::Deliver(a.clone()), after()))).collect()
    }
}

/// Priorities among the ready components alone: Definition 6 as printed, where it does not apply.
pub struct HastyPriorities;

impl Theory for HastyPriorities {
    fn partial(&self, system: &System, q: &PartialState) -> PartialMoves {
        partial::literal_successors(system, q)
    }
}

/// Definition 8 as printed: `discriminant` ends in a global state.
struct PrintedDiscriminant;

impl Theory for PrintedDiscriminant {
    fn discriminant(&self, acc: &Accumulated) -> Prefix {
        Prefix { pending: None, ..discriminant(acc) }
    }
}

/// Each claim that fails, with its counterexample.
fn failures(theory: &impl Theory, system: &System) -> Vec<(Claim, String)> {
    // Task's state space takes minutes without optimisation. The limit skips it and spares the
    // traces, so `check` finds all of this with its defaults.
    let mut options = Options::default();
    options.max_states = Some(options.traces);
    let report = check(theory, system, &options, Control::none()).unwrap();
    report.failures().map(|(claim, counterexample)| (claim, counterexample.to_string())).collect()
}

/// Asserts that the claim has this counterexample, and that the manual shows it.
fn assert_shown(failures: &[(Claim, String)], claim: Claim, counterexample: &str) {
    assert!(failures.contains(&(claim, counterexample.to_owned())), "{claim:?} in {failures:#?}");
    assert!(include_str!("../../../docs/paper.md").contains(counterexample));
}

#[test]
fn algorithm_1_as_printed_is_caught() {
    let smallest = failures(&PrintedNew, &independent());
    assert_shown(&smallest, Claim::Proposition2, "after x, y");
    assert_shown(&smallest, Claim::Delivery, "after x, y, beta(a), beta(b)");
}

#[test]
fn delivery_as_printed_is_caught() {
    let smallest = failures(&PrintedDelivery { only_guarded: false }, &independent());
    assert_shown(&smallest, Claim::Delivery, "after x, beta(a) (new and upd unguarded)");
    let as_defined = failures(&PrintedDelivery { only_guarded: true }, &independent());
    assert_shown(&as_defined, Claim::Delivery, "after x, y, beta(b), beta(a)");
}

#[test]
fn priorities_that_ignore_busy_components_are_caught() {
    let smallest = failures(&HastyPriorities, &ordered());
    assert_shown(&smallest, Claim::Property2, "after x, y");
    assert_shown(
        &smallest,
        Claim::Bisimilarity,
        "only the original satisfies !<tau*.x.tau*><tau*.y.tau*>true",
    );
}

#[test]
fn the_defaults_catch_each_variant_on_task() {
    let shown =
        |failures: Vec<_>, claim, counterexample| assert_shown(&failures, claim, counterexample);
    shown(failures(&PrintedNew, &task()), Claim::Proposition2, "after ex12, beta(worker1), f1");
    shown(
        failures(&PrintedDelivery { only_guarded: true }, &task()),
        Claim::Delivery,
        "after ex12, beta(worker1), f1, beta(worker1), beta(worker2), beta(generator)",
    );
    shown(failures(&PrintedDiscriminant, &task()), Claim::Theorem1, "after ex12");
    // Task has no priorities to get wrong, so it is given one.
    let last = "connector Alone nt(generator.newtask)";
    let ruled = load(&TASK.replace(last, &format!("{last} priority first f1:* < nt:*")));
    shown(failures(&HastyPriorities, &ruled), Claim::Property2, "after ex12, beta(worker1), f1");
}

#[test]
fn random_systems_catch_each_variant() {
    let mut options = Options::default();
    (options.depth, options.max_states) = (Some(4), Some(1000));
    let failed = [
        check_random(&PrintedNew, 4, 0, &options, Control::none()),
        check_random(&PrintedDelivery { only_guarded: false }, 4, 0, &options, Control::none()),
        check_random(&HastyPriorities, 8, 0, &options, Control::none()),
    ];
    assert!(failed.iter().all(|campaign| campaign.failed > 0 && campaign.failing.is_some()));
}
