//! The generator's state and its random choices.

use super::{Feature, Features, mock};
use rvmt_spec::id::{Id, PortTypeId};
use rvmt_spec::model::{Model, Type, Typed};
use std::ops::RangeInclusive;

/// The name of the package in every generated model.
pub(crate) const PACKAGE: &str = "generated";

/// The name of the root compound in every generated model. It has no parameters.
pub const ROOT: &str = "Top";

/// The port type without data.
pub(super) const SIGNAL: PortTypeId = PortTypeId(0);

/// Around this many items, a set of bits needs a second word.
pub(crate) const WORD: usize = 64;

pub(super) struct Generator {
    pub rng: fastrand::Rng,
    /// The features that this sample may use.
    active: Features,
    pub model: Model,
}

impl Generator {
    pub fn new(seed: u64, allowed: Features, focus: Features) -> Generator {
        use Feature::*;
        let mut rng = fastrand::Rng::with_seed(seed);
        // `with_bounds` draws that feature itself.
        let mut active: Features = allowed
            .without([Bounds])
            .iter()
            .filter(|feature| rng.u32(..100) < feature.percent())
            .collect();
        if rng.u32(..100) < 15 {
            let structure = [Groups, ConnectorGuards, Hierarchy, Compounds, Merged, Priorities];
            active = active.without(structure).without([PetriNets, Internal, Nondeterminism]);
        }
        let active = active.with(focus.iter().filter(|&feature| allowed.contains(feature)));
        Generator { rng, active, model: Model { name: PACKAGE.into(), ..Model::default() } }
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.active.contains(feature)
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    /// Whether to use a feature here.
    pub fn uses(&mut self, feature: Feature, percent: u32) -> bool {
        self.has(feature) && self.chance(percent)
    }

    /// A number in the range, drawn alike on every platform.
    pub fn between(&mut self, range: RangeInclusive<usize>) -> usize {
        self.rng.u64(*range.start() as u64..=*range.end() as u64) as usize
    }

    /// A size, with a higher limit in a large sample.
    pub fn size(&mut self, least: usize, most: usize, most_if_large: usize) -> usize {
        self.between(least..=if self.has(Feature::Large) { most_if_large } else { most })
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.between(0..=items.len() - 1)].clone()
    }

    pub fn pick_if_any<T: Clone>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let items: Vec<T> = items.into_iter().collect();
        (!items.is_empty()).then(|| self.pick(&items))
    }

    pub fn shuffled<T>(&mut self, items: impl IntoIterator<Item = T>) -> Vec<T> {
        // Only the keys are sorted, so that the sort is not compiled for each `T`.
        let mut items: Vec<_> = items.into_iter().map(Some).collect();
        let mut keys: Vec<_> =
            (0..items.len()).map(|position| (self.rng.u32(..), position)).collect();
        keys.sort_unstable();
        keys.into_iter().filter_map(|(_, position)| items[position].take()).collect()
    }

    pub fn native_type(&mut self) -> Type {
        let others = [
            (Feature::Bools, Type::Bool),
            (Feature::Floats, Type::Float),
            (Feature::Strings, Type::String),
        ];
        let others = others.into_iter().filter(|(feature, _)| self.has(*feature));
        let types: Vec<Type> = others.map(|(_, ty)| ty).chain([Type::Int]).collect();
        self.pick(&types)
    }

    pub fn data_type(&mut self) -> Type {
        if self.uses(Feature::Externs, 30) { mock::CRATE } else { self.native_type() }
    }

    pub fn parameters(&mut self) -> Vec<Typed> {
        let count = if self.uses(Feature::Parameters, 70) { self.between(1..=2) } else { 0 };
        (0..count).map(|n| Typed { name: format!("k{n}"), ty: self.native_type() }).collect()
    }

    pub fn port_type(&mut self) -> PortTypeId {
        match self.model.port_types.len() {
            count if count > 1 && self.chance(75) => PortTypeId::new(self.between(1..=count - 1)),
            _ => SIGNAL,
        }
    }
}

/// Adds an item to a list, and gives its id.
pub(super) fn push<I: Id, T>(list: &mut Vec<T>, item: T) -> I {
    list.push(item);
    I::new(list.len() - 1)
}
