//! The proptest strategy for cases, from which campaigns draw too.

use super::settings::Settings;
use super::{Case, Subject};
use crate::generate::{self, Feature, Features, PartKind, Sample, ShrinkTree};
use proptest::strategy::{Just, NewTree, Strategy};
use proptest::test_runner::TestRunner;
use rvmt_spec::model::Arithmetic;

/// The share of cases with the official arithmetic, in percent, and the same among those with
/// extreme values, where it makes a difference.
const OFFICIAL: [u32; 2] = [10, 45];

/// A case before it is printed and read back.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Drawn {
    pub sample: Sample,
    pub settings: Settings,
}

#[derive(Clone, Debug)]
pub(super) struct Cases {
    features: Features,
    focus: Features,
    /// If not drawn at random.
    pub steps: Option<u64>,
    /// If not drawn at random.
    pub arithmetic: Option<Arithmetic>,
    is_foreign: bool,
}

impl Subject {
    /// A proptest strategy for cases that this subject can run, to be given to [`Subject::check`].
    ///
    /// Each case uses a random part of `features`, and all of them that are in `focus`.
    pub fn cases(
        &self,
        features: Features,
        focus: Features,
    ) -> impl Strategy<Value = Case> + use<> {
        let cases = Cases::new(self, features, focus);
        cases.prop_filter_map("its text is not read back", |drawn| Case::of(drawn).ok())
    }
}

impl Cases {
    pub fn new(subject: &Subject, features: Features, focus: Features) -> Cases {
        let (taken, takes_official) = match subject {
            Subject::Linked(linked) => (linked.features(), linked.takes_official_arithmetic()),
            Subject::Foreign(foreign) => (foreign.features(), false),
        };
        Cases {
            features: features.iter().filter(|&feature| taken.contains(feature)).collect(),
            focus,
            steps: None,
            arithmetic: (!takes_official).then_some(Arithmetic::Checked),
            is_foreign: subject.is_foreign(),
        }
    }
}

impl Strategy for Cases {
    type Tree = ShrinkTree<Drawn>;
    type Value = Drawn;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let (steps, is_foreign) = (self.steps, self.is_foreign);
        generate::draw(runner, (self.features, self.focus), |strategies| {
            let percent = OFFICIAL[usize::from(strategies.has(Feature::Extremes))];
            let drawn = strategies.maybe(PartKind::Setting, percent, Just(Arithmetic::Official));
            let arithmetic = match self.arithmetic {
                Some(arithmetic) => Just(arithmetic).boxed(),
                None => drawn.prop_map(Option::unwrap_or_default).boxed(),
            };
            let both = (strategies.sample(arithmetic), strategies.settings(steps));
            let build = both.prop_map(move |(sample, settings)| {
                let sample = sample?;
                let settings = settings.build(&sample.system, steps.is_some());
                let plain = Settings::plain(settings.seed, settings.steps.max(1));
                Some(Drawn { sample, settings: if is_foreign { plain } else { settings } })
            });
            build.boxed()
        })
    }
}
