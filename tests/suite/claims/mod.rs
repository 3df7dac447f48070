//! The paper's claims: each on random systems, and each failing on a wrong input.

mod command;
mod manual;
mod maximal_progress;
mod states;
mod table_1;
mod timed;
mod traces;
mod vacuity;
mod variants;

use crate::support::load;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use rvmt_oracle::generate::{Features, strategy};
use rvmt_spec::semantics::partial::{self, Label};
use rvmt_spec::semantics::{Failure, Inputs, PartialState};
use rvmt_spec::system::System;
use rvmt_spec::witness::{PartialTrace, Trace};

type PartialMoves = Vec<(Label, Result<PartialState, Failure>)>;

/// The trace of Table 1, in which a component's name stands for its β step.
const TABLE_1: [&str; 5] = ["ex12", "generator", "nt", "worker2", "worker1"];

const TASK: &str = include_str!("../../../models/task.bip");

/// Two components that have nothing to do with each other.
const INDEPENDENT: &str = "
    component Toggle a(), b()
    connector One x(a.flip)
    connector One y(b.flip)";

pub fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn task() -> System {
    load(TASK)
}

/// A model with these declarations in its root.
fn toggles(root: &str) -> String {
    format!(
        "package toggles
           port type Signal()
           connector type One(Signal p) define p end
           atom type Toggle()
             export port Signal flip()
             place off, lit
             initial to off
             on flip from off to lit
             on flip from lit to off
           end
           compound type Top() {root}
           end
         end"
    )
}

fn independent() -> System {
    load(&toggles(INDEPENDENT))
}

/// The same, with a priority between them.
fn ordered() -> System {
    load(&toggles(&format!("{INDEPENDENT} priority first y:* < x:*")))
}

fn start(system: &System) -> PartialTrace {
    Trace::new(partial::initial(system, &Inputs::default()).unwrap())
}

/// The trace with the steps of these names.
fn follow(system: &System, names: &[&str]) -> PartialTrace {
    names.iter().fold(start(system), |sigma, name| {
        let is_named = |(label, _): &(Label, _)| match label {
            Label::Interaction(a) => system.origin_name(a.origin) == *name,
            Label::Beta(i) => system.components[*i].name == *name,
        };
        let found = partial::successors(system, sigma.last()).into_iter().find(is_named);
        let (label, q) = found.unwrap_or_else(|| panic!("{name} is not enabled"));
        sigma.then(label, q.unwrap())
    })
}

/// A random system with one of its partial-state traces.
fn runs() -> impl Strategy<Value = (System, PartialTrace)> {
    let choices = proptest::collection::vec(any::<Index>(), 0..30);
    (strategy(Features::finite()), choices).prop_map(|(sample, choices)| {
        let system = sample.system;
        let sigma =
            choices.iter().fold(start(&system), |sigma, choice| {
                match &partial::successors(&system, sigma.last())[..] {
                    [] => sigma,
                    successors => {
                        let (label, q) = choice.get(successors).clone();
                        sigma.then(label, q.unwrap())
                    }
                }
            });
        (system, sigma)
    })
}
