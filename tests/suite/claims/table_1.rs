//! Table 1 of the paper, cell by cell, and the monitoring example that goes with it.

use super::{TABLE_1, follow, task};
use rvmt_lang::property::{PropertySource, compile};
use rvmt_spec::id::with_ids;
use rvmt_spec::monitor::Verdict;
use rvmt_spec::semantics::partial::Label;
use rvmt_spec::semantics::{PartialState, as_partial};
use rvmt_spec::system::System;
use rvmt_spec::transform::{Attached, Guards, Step, Transformed, Unreadable};
use rvmt_spec::witness::{Trace, acc, rgt};

/// What each row adds to σ, and then its acc(σ) and its RGT(σ).
const ROWS: [[&str; 3]; 6] = [
    ["(free,free,free,hold)", "(free,free,free,hold)", "(free,free,free,hold)"],
    ["·ex12·(⊥,⊥,free,⊥)", "(free,free,free,hold)·ex12·(⊥,⊥,free,⊥)", "(free,free,free,hold)·ex12"],
    [
        "·β4·(⊥,⊥,free,delivered)",
        "(free,free,free,hold)·ex12·(⊥,⊥,free,delivered)",
        "(free,free,free,hold)·ex12",
    ],
    [
        "·nt·(⊥,⊥,free,⊥)",
        "(free,free,free,hold)·ex12·(⊥,⊥,free,delivered)·nt·(⊥,⊥,free,⊥)",
        "(free,free,free,hold)·ex12",
    ],
    [
        "·β2·(⊥,done,free,⊥)",
        "(free,free,free,hold)·ex12·(⊥,done,free,delivered)·nt·(⊥,done,free,⊥)",
        "(free,free,free,hold)·ex12",
    ],
    [
        "·β1·(done,done,free,⊥)",
        "(free,free,free,hold)·ex12·(done,done,free,delivered)·nt·(done,done,free,⊥)",
        "(free,free,free,hold)·ex12·(done,done,free,delivered)·nt",
    ],
];

fn places(system: &System, q: &PartialState) -> String {
    let place = |(i, local): (_, &rvmt_spec::semantics::Local)| match local.ready() {
        Some(ready) => system.atom_type(i).places[*ready.marking.first().unwrap()].as_str(),
        None => "⊥",
    };
    format!("({})", with_ids(q).map(place).collect::<Vec<_>>().join(","))
}

fn cell<L: Clone, S: Clone>(
    trace: &Trace<L, S>,
    label: impl Fn(&L) -> String,
    state: impl Fn(&S) -> String,
) -> String {
    let steps = trace.steps.iter().map(|(l, q)| format!("·{}·{}", label(l), state(q)));
    state(&trace.initial) + &steps.collect::<String>()
}

#[test]
fn every_cell_is_as_printed() {
    let system = task();
    let state = |q: &PartialState| places(&system, q);
    let name = |a: &rvmt_spec::semantics::Interaction| system.origin_name(a.origin);
    let label = |label: &Label| match label {
        Label::Interaction(a) => name(a),
        Label::Beta(i) => format!("β{}", i.0 + 1),
    };
    let mut input = String::new();
    for (step, [added, accumulated, output]) in ROWS.into_iter().enumerate() {
        let sigma = follow(&system, &TABLE_1[..step]);
        input += added;
        assert_eq!(cell(&sigma, label, state), input);
        assert_eq!(cell(&acc(&sigma), name, state), accumulated);
        let known = rgt(&sigma);
        let pending = known.pending.as_ref().map_or(String::new(), |a| format!("·{}", name(a)));
        assert_eq!(cell(&known.trace, name, |q| state(&as_partial(q))) + &pending, output);
    }
}

#[test]
fn an_attached_monitor_reads_the_two_states_that_are_known() {
    let system = task();
    let sigma = follow(&system, &TABLE_1);
    let b_r = Transformed { system: &sigma, guards: Guards::ALL[0], window: usize::MAX };
    let (mut q, mut received) = (b_r.initial(), Vec::new());
    while let Some((step, next)) = b_r.moves(&q).pop() {
        received.extend(next.rgt.copies().filter(|_| matches!(step, Step::Deliver(_))).cloned());
        q = next;
    }
    assert_eq!(received.len(), 2);
    let attach = |invariant: &str| {
        let property =
            compile(&[PropertySource::Invariant(invariant.to_owned())], &system).unwrap();
        Attached::start(&property[0], &received[0]).unwrap()
    };
    let verdicts = |monitor: Attached| {
        [
            monitor.standing().verdict,
            monitor.receive(&system, &received[1]).unwrap().standing().verdict,
        ]
    };
    assert_eq!(verdicts(attach("abs(worker1.x - worker3.x) < 3")), [Verdict::CurrentlyTrue; 2]);
    assert_eq!(
        verdicts(attach("worker1.x == worker3.x")),
        [Verdict::CurrentlyTrue, Verdict::False]
    );
    let incomplete = attach("true").receive(&system, &q.rgt.v[2]);
    assert_eq!(incomplete.unwrap_err(), Unreadable::NotAWitness);
}
