//! proptest strategies for well-typed systems with properties.
//!
//! proptest draws a *sketch*: components, connectors, rules, code and monitors, whose parts refer
//! to each other by keys. A builder turns any sketch into a well-typed model, so a sample shrinks
//! as its sketch does. Each file here has one kind of sketch, its strategy and its builder.
//!
//! Each sample uses only some of the allowed features (swarm testing), so that plain systems,
//! which take an engine's fast paths, are as common as intricate ones.

mod action;
mod atom;
mod builder;
mod clock;
mod clock_action;
mod compound;
mod condition;
mod connector;
mod emphasis;
mod expr;
mod fault;
mod features;
mod formula;
mod invariant;
mod key;
pub(crate) mod mock;
mod net;
mod parts;
mod place;
mod priority;
mod property;
mod sample;
mod scope;
mod shrink;
mod strategies;
mod timing;
mod wiring;

pub use builder::ROOT;
pub use features::{Feature, Features, UnknownFeature};
pub use sample::Sample;

pub(crate) use builder::{PACKAGE, WORD};
pub(crate) use key::{Key, key};
pub(crate) use parts::{PartKind, Parts};
pub(crate) use shrink::ShrinkTree;
pub(crate) use strategies::{Strategies, draw, fields, seeded_runner};

use proptest::strategy::{Just, NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use rvmt_spec::model::Arithmetic;

/// Samples that use only `allowed` features. One that fails shrinks to a small model.
pub fn strategy(allowed: Features) -> impl Strategy<Value = Sample> {
    Samples(allowed)
}

/// What [`strategy`] draws from this seed.
pub fn sample(seed: u64, allowed: Features) -> Sample {
    let tree = strategy(allowed).new_tree(&mut seeded_runner(seed));
    tree.expect("no strategy here rejects a value").current()
}

#[derive(Debug)]
struct Samples(Features);

impl Strategy for Samples {
    type Tree = ShrinkTree<Sample>;
    type Value = Sample;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let arithmetic = Just(Arithmetic::Checked).boxed();
        draw(runner, (self.0, Features::default()), |strategies| strategies.sample(arithmetic))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::test_runner::TestError;
    use rvmt_spec::semantics::{Inputs, global};
    use rvmt_spec::system::System;

    /// The steps, up to 30, of one walk through a system that must not fail.
    fn walk(system: &System, seed: u64) -> usize {
        let mut rng = fastrand::Rng::with_seed(seed);
        let failed = |failure| panic!("seed {seed}: {failure:?}");
        let mut state = global::initial(system, &Inputs::default()).unwrap_or_else(failed);
        for step in 0..30 {
            let Some(enabled) = rng.choice(global::enabled(system, &state, &[])) else {
                return step;
            };
            state =
                global::fire(system, &state, &enabled, &Inputs::default()).unwrap_or_else(failed);
        }
        30
    }

    #[test]
    fn narrowed_systems_never_fail_and_mostly_run_long() {
        for features in [Features::finite(), Features::official(), Features::default()] {
            let long = (0..300).filter(|&seed| walk(&sample(seed, features).system, seed) == 30);
            let long = long.count();
            assert!(long > 200, "{features}: only {long} of 300 run long");
        }
    }

    #[test]
    fn a_seed_gives_one_sample() {
        let system = |seed| sample(seed, Features::all()).system;
        assert!(
            (0..50).all(|seed| system(seed) == system(seed) && system(seed) != system(seed + 1))
        );
    }

    #[test]
    fn a_sample_shrinks_to_what_its_failure_needs() {
        let nests = |system: &System| system.connectors.iter().any(|it| !it.top_level);
        for seed in 0..5 {
            let failure = seeded_runner(seed).run(&strategy(Features::all()), |sample| {
                proptest::prop_assert!(!nests(&sample.system));
                Ok(())
            });
            let Err(TestError::Fail(_, sample)) = failure else { panic!("none nests") };
            let System { model, components, connectors, .. } = &sample.system;
            let sizes = [components.len(), connectors.len(), model.atom_types[0].transitions.len()];
            assert_eq!((sizes, sample.properties.len()), ([1, 2, 1], 0), "{sample:?}");
        }
    }

    #[test]
    fn features_are_read_as_they_are_written() {
        for features in [Features::finite(), Features::all(), Features::default()] {
            assert_eq!(features.to_string().parse::<Features>().unwrap(), features);
        }
        assert!("floats,clocks".parse::<Features>().unwrap_err().to_string().contains("`clocks`"));
    }
}
