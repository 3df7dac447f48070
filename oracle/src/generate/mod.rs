//! Random well-typed systems with properties.
//!
//! Each sample uses only some of the allowed features (swarm testing), so that plain systems,
//! which take an engine's fast paths, are as common as intricate ones.

mod action;
mod atom;
mod bounded;
mod compound;
mod connector;
mod declarations;
mod expr;
mod features;
mod generator;
pub(crate) mod mock;
mod net;
mod priority;
mod property;

pub use features::{Feature, Features, UnknownFeature};
pub use generator::ROOT;
pub(crate) use generator::{PACKAGE, WORD};

use generator::Generator;
use proptest::prelude::{Strategy, any};
use rvmt_spec::monitor::{AnyProperty, Property};
use rvmt_spec::system::{System, instantiate};

/// A generated system. Its constructs have no positions until it is printed and read back.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sample {
    pub system: System,
    pub properties: Vec<Property>,
    /// The same, but with [`Feature::Bounds`] some formulas are replaced by ones with bounds.
    pub any_properties: Vec<AnyProperty>,
}

/// The sample of this seed that uses only `allowed` features.
pub fn sample(seed: u64, allowed: Features) -> Sample {
    focused_sample(seed, allowed, Features::default())
}

/// A sample that tries to use each feature of `focus`, if that is allowed.
pub(crate) fn focused_sample(seed: u64, allowed: Features, focus: Features) -> Sample {
    let mut generator = Generator::new(seed, allowed, focus);
    generator.declarations();
    let root = generator.root();
    let model = std::mem::take(&mut generator.model);
    let system = instantiate(model, root, Vec::new()).expect("constants and arguments are small");
    let properties = generator.properties(&system);
    let any_properties = match allowed.contains(Feature::Bounds) {
        true => generator.with_bounds(&properties, focus.contains(Feature::Bounds)),
        false => AnyProperty::all_of(&properties),
    };
    Sample { system, properties, any_properties }
}

/// Samples for proptest, which shrinks one by taking features away.
pub fn strategy(allowed: Features) -> impl Strategy<Value = Sample> {
    let features: Vec<Feature> = allowed.iter().collect();
    let kept = proptest::collection::vec(proptest::bool::weighted(0.95), features.len());
    (kept, any::<u64>().no_shrink()).prop_map(move |(kept, seed)| {
        let chosen = features.iter().zip(kept).filter(|(_, kept)| *kept);
        sample(seed, chosen.map(|(feature, _)| *feature).collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use rvmt_spec::semantics::{Inputs, global};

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
    fn bounds_change_nothing_else_in_a_sample() {
        let mut bounded = 0;
        for seed in 0..100 {
            let with = sample(seed, Features::all());
            let without = sample(seed, Features::all().without([Feature::Bounds]));
            assert!(with.system == without.system && with.properties == without.properties);
            assert_eq!(without.any_properties, AnyProperty::all_of(&without.properties));
            bounded += usize::from(with.any_properties != without.any_properties);
        }
        assert!(bounded > 10, "only {bounded} of 100 have bounds");
    }

    #[test]
    fn features_are_read_as_they_are_written() {
        for features in [Features::finite(), Features::all(), Features::default()] {
            assert_eq!(features.to_string().parse::<Features>().unwrap(), features);
        }
        assert!("floats,clocks".parse::<Features>().unwrap_err().to_string().contains("`clocks`"));
    }
}
