//! What the strategies for the parts of one sketch share: its features, and its register.

use super::emphasis::Emphasis;
use super::parts::{PartKind, Parts, PartsStrategy, Register, Variation};
use super::shrink::ShrinkTree;
use super::{Feature, Features, mock};
use proptest::prelude::{BoxedStrategy, Just, Strategy};
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, Reason, RngAlgorithm, TestRng, TestRunner};
use rvmt_spec::model::Type;
use std::cell::RefCell;
use std::fmt::Debug;
use std::rc::Rc;

/// A strategy for a struct, from one for each field.
macro_rules! fields {
    ($name:ident { $($field:ident: $strategy:expr),+ $(,)? }) => {
        proptest::strategy::Strategy::boxed(proptest::strategy::Strategy::prop_map(
            ($($strategy,)+),
            |($($field,)+)| $name { $($field),+ },
        ))
    };
}
pub(crate) use fields;

/// Makes the strategies of one sample. Each file of this folder adds those for its own sketches.
#[derive(Clone, Debug)]
pub(crate) struct Strategies {
    /// The features that this sample may use.
    active: Features,
    emphasis: Emphasis,
    register: Rc<RefCell<Register>>,
}

/// Draws a sample's features, and then what `strategy` makes of them.
pub(crate) fn draw<T: Clone + Debug + PartialEq + 'static>(
    runner: &mut TestRunner,
    (allowed, focus): (Features, Features),
    strategy: impl FnOnce(&Strategies) -> BoxedStrategy<Option<T>>,
) -> Result<ShrinkTree<T>, Reason> {
    let emphasis = Emphasis::any().new_tree(runner)?.current();
    let active = allowed.random_part(focus, emphasis).new_tree(runner)?.current();
    let strategies = Strategies { active, emphasis, register: Rc::default() };
    let inner = strategy(&strategies).new_tree(runner)?;
    Ok(ShrinkTree::new(strategies.register, inner))
}

/// A runner that draws the same on every machine, whatever the environment says.
pub(crate) fn seeded_runner(seed: u64) -> TestRunner {
    let mut bytes = [0; 32];
    bytes[..8].copy_from_slice(&seed.to_le_bytes());
    let config = Config { failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::ChaCha, &bytes))
}

impl Strategies {
    pub fn has(&self, feature: Feature) -> bool {
        self.active.contains(feature)
    }

    /// This chance if the sample has the feature, and otherwise none.
    pub fn with(&self, feature: Feature, percent: u32) -> u32 {
        if self.has(feature) { percent } else { 0 }
    }

    /// The first without an emphasis, the second with one on connectors, the third on priorities.
    pub fn by_emphasis<T>(&self, [none, connectors, priorities]: [T; 3]) -> T {
        match self.emphasis {
            Emphasis::None => none,
            Emphasis::Connectors => connectors,
            Emphasis::Priorities => priorities,
        }
    }

    pub(super) fn without(&self, unwanted: impl IntoIterator<Item = Feature>) -> Strategies {
        Strategies { active: self.active.without(unwanted), ..self.clone() }
    }

    /// A list in which each item has its own chance, in percent, and its own strategy.
    pub fn listed<T: Debug + 'static>(
        &self,
        kind: PartKind,
        items: Vec<(u32, BoxedStrategy<T>)>,
    ) -> BoxedStrategy<Parts<T>> {
        PartsStrategy { register: self.register.clone(), kind, items }.boxed()
    }

    /// A list of like items, one for each chance.
    pub fn parts<T: Debug + 'static>(
        &self,
        kind: PartKind,
        chances: &[u32],
        item: impl Strategy<Value = T> + 'static,
    ) -> BoxedStrategy<Parts<T>> {
        let item = item.boxed();
        self.listed(kind, chances.iter().map(|&percent| (percent, item.clone())).collect())
    }

    pub fn maybe<T: Clone + Debug + 'static>(
        &self,
        kind: PartKind,
        percent: u32,
        item: impl Strategy<Value = T> + 'static,
    ) -> BoxedStrategy<Option<T>> {
        if percent == 0 {
            return Just(None).boxed();
        }
        let last = |mut parts: Parts<T>| parts.pop().map(|part| part.value);
        self.parts(kind, &[percent], item).prop_map(last).boxed()
    }

    /// Something that makes a sample more intricate if it is `true`.
    pub fn flag(&self, percent: u32) -> BoxedStrategy<bool> {
        self.flag_of(PartKind::Detail, percent)
    }

    pub fn flag_of(&self, kind: PartKind, percent: u32) -> BoxedStrategy<bool> {
        self.maybe(kind, percent, Just(())).prop_map(|flag| flag.is_some()).boxed()
    }

    /// A number that is 0 until shrinking wants another schedule.
    pub fn variation(&self) -> impl Strategy<Value = usize> + use<> {
        Variation(self.register.clone())
    }

    pub(super) fn native_type(&self) -> BoxedStrategy<Type> {
        self.without([Feature::Externs]).data_type()
    }

    pub(super) fn data_type(&self) -> BoxedStrategy<Type> {
        let others = [
            (Feature::Bools, Type::Bool),
            (Feature::Floats, Type::Float),
            (Feature::Strings, Type::String),
            (Feature::Externs, mock::CRATE),
        ];
        let others = others.into_iter().filter(|(feature, _)| self.has(*feature));
        select(Vec::from_iter([Type::Int].into_iter().chain(others.map(|(_, ty)| ty)))).boxed()
    }

    pub(super) fn parameters(&self) -> BoxedStrategy<Parts<Type>> {
        let chances = [60, 30].map(|percent| self.with(Feature::Parameters, percent));
        self.parts(PartKind::Detail, &chances, self.native_type())
    }
}
