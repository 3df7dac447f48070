//! The parts of the language that a generated model may use.

use super::emphasis::Emphasis;
use proptest::prelude::Strategy;
use proptest::sample::select;
use std::fmt;
use std::str::FromStr;

macro_rules! features {
    ($($variant:ident $name:literal $weight:literal $meaning:literal;)*) => {
        /// A part of the language. With none, a model has two or three automata that have one
        /// small `int` each, and rendezvous without data between them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Feature {
            $(#[doc = $meaning] $variant,)*
        }

        const TABLE: &[Row] = &[
            $(Row { feature: Feature::$variant, name: $name, weight: $weight, meaning: $meaning },)*
        ];
    };
}

struct Row {
    feature: Feature,
    name: &'static str,
    /// How often samples try to use it, against 100 for a usual feature.
    weight: u32,
    meaning: &'static str,
}

features! {
    Large "large" 110 "Up to six components, with more places, ports and variables";
    Wide "wide" 22 "Over 64 places, ports, ends or events";
    Guards "guards" 120 "Guards on transitions";
    Transfer "transfer" 130 "Ports with data, and `down` actions";
    Operators "operators" 90 "All operators, negative numbers and `if`";
    Bools "bools" 70 "Variables of type `bool`";
    Floats "floats" 60 "Variables of type `float`";
    Strings "strings" 60 "Variables of type `string`";
    Parameters "parameters" 65 "Constants, and parameters of atoms and compounds";
    Triggers "triggers" 115 "Broadcasts";
    Groups "groups" 90 "Brackets in a `define` line";
    ConnectorGuards "connector-guards" 110 "Guards on interactions";
    Hierarchy "hierarchy" 100 "Connectors over connectors, and `up` actions";
    Compounds "compounds" 75 "Compounds within compounds";
    Merged "merged" 75 "Exports that merge several ports";
    Unexported "unexported" 70 "Ports that fire alone";
    Priorities "priorities" 110 "Priorities between interactions";
    AtomPriorities "atom-priorities" 65 "Priorities between the ports of an atom";
    PriorityGuards "priority-guards" 110 "Guards on priorities";
    PetriNets "petri-nets" 60 "Atoms with several marked places";
    Internal "internal" 65 "Internal transitions";
    Nondeterminism "nondeterminism" 60 "Atoms annotated `@nondeterministic`";
    Lenient "lenient" 70 "Variables that rely on starting at zero, `up` without an exported port, and parameters in priority guards";
    Builtins "builtins" 50 "`abs`, `min`, `max` and `burn`";
    Printf "printf" 30 "`printf`";
    Rand "rand" 50 "`rand`";
    Externs "externs" 55 "External functions and types, which the tester itself provides";
    Extremes "extremes" 25 "Values at the limits of 64 bits, which may overflow";
    Errors "errors" 40 "Model errors of every kind";
    Monitors "monitors" 150 "Properties: automata and formulas";
    Simple "simple" 25 "Atoms with one transition on each port";
    Bounds "bounds" 110 "Bounds on the temporal operators of formulas";
    RandomGuards "random-guards" 300 "With `rand`: calls of it in guards and `up` of connectors, and in guards of their priorities";
    Timed "timed" 0 "Clocks, urgency and `resume`; with `monitors`, properties that read the time";
    Invariants "invariants" 0 "Invariants on data; with `timed`, on clocks too";
}

/// The features that come only on request. Where they are allowed, every sample has them.
const ON_REQUEST: [Feature; 2] = [Feature::Timed, Feature::Invariants];

/// A set of features. It is one word, with a text of its own on the command line.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Features(u64);

/// A name that is no feature's.
#[derive(Debug, thiserror::Error)]
#[error("there is no feature `{0}`; the features are {all}", all = Features::all().with(ON_REQUEST))]
pub struct UnknownFeature(String);

impl Feature {
    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        TABLE[self as usize].name
    }

    /// What it adds to the language.
    pub fn meaning(self) -> &'static str {
        TABLE[self as usize].meaning
    }
}

impl Features {
    /// The whole language but for [`Features::timed`].
    pub fn all() -> Features {
        Features::from_iter(TABLE.iter().map(|row| row.feature)).without(ON_REQUEST)
    }

    /// What timed BIP adds. No other set has any of it, and where it is allowed every sample has it.
    pub fn timed() -> Features {
        Features::from_iter(ON_REQUEST)
    }

    /// What the official BIP2 compiler accepts, and its engines run without native code.
    pub fn official() -> Features {
        use Feature::*;
        let ours = [Nondeterminism, Lenient, Builtins, Printf, Rand, Externs, Extremes, Errors];
        Features::all().without(ours).without([Monitors, Bounds, RandomGuards])
    }

    /// Systems with few states, which need no inputs and never fail.
    pub fn finite() -> Features {
        use Feature::*;
        let big = [Large, Wide, Operators, Floats, Strings];
        Features::all().without(big).without([
            Printf,
            Rand,
            RandomGuards,
            Externs,
            Extremes,
            Errors,
            Simple,
        ])
    }

    /// These features and more.
    #[must_use]
    pub fn with(self, more: impl IntoIterator<Item = Feature>) -> Features {
        Features(self.0 | Features::from_iter(more).0)
    }

    /// These features but some.
    #[must_use]
    pub fn without(self, unwanted: impl IntoIterator<Item = Feature>) -> Features {
        Features(self.0 & !Features::from_iter(unwanted).0)
    }

    /// Whether it has the feature.
    pub fn contains(self, feature: Feature) -> bool {
        self.0 & (1 << feature as u32) != 0
    }

    /// The features of one sample. They rise and fall together, so that no combination is rare.
    pub(super) fn random_part(
        self,
        focus: Features,
        emphasis: Emphasis,
    ) -> impl Strategy<Value = Features> {
        use Feature::*;
        const STRUCTURE: [Feature; 6] =
            [Groups, ConnectorGuards, Hierarchy, Compounds, Merged, Priorities];
        let draws = proptest::collection::vec(0..100u32, TABLE.len() - ON_REQUEST.len());
        let is_plain =
            proptest::bool::weighted(if emphasis == Emphasis::None { 0.25 } else { 0.0 });
        (select(&[25, 50, 75, 90][..]), is_plain, draws).prop_map(
            move |(density, is_plain, draws)| {
                let chance = |row: &Row| emphasis.chance(row.feature, density * row.weight / 100);
                let drawn = TABLE.iter().zip(draws).filter(|(row, draw)| *draw < chance(row));
                let drawn: Features = drawn.map(|(row, _)| row.feature).collect();
                let drawn =
                    drawn.without(STRUCTURE.into_iter().filter(|_| is_plain)).with(ON_REQUEST);
                Features(self.0 & (drawn.0 | focus.0))
            },
        )
    }

    /// Its features, in a fixed order.
    pub fn iter(self) -> impl Iterator<Item = Feature> {
        TABLE.iter().map(|row| row.feature).filter(move |&feature| self.contains(feature))
    }
}

impl FromIterator<Feature> for Features {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Features {
        Features(features.into_iter().fold(0, |bits, feature| bits | 1 << feature as u32))
    }
}

/// Names with commas between them. `all`, `official`, `finite` and `none` name sets.
impl FromStr for Features {
    type Err = UnknownFeature;

    fn from_str(list: &str) -> Result<Features, UnknownFeature> {
        let named = |name: &str| match name {
            "all" => Some(Features::all()),
            "official" => Some(Features::official()),
            "finite" => Some(Features::finite()),
            "none" => Some(Features::default()),
            _ => {
                TABLE.iter().find(|row| row.name == name).map(|row| Self::from_iter([row.feature]))
            }
        };
        list.split(',').map(str::trim).try_fold(Features::default(), |so_far, name| {
            Ok(so_far.with(named(name).ok_or_else(|| UnknownFeature(name.to_owned()))?.iter()))
        })
    }
}

impl fmt::Display for Features {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.iter().map(Feature::name).collect();
        if names.is_empty() { out.write_str("none") } else { out.write_str(&names.join(",")) }
    }
}

impl fmt::Debug for Features {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
