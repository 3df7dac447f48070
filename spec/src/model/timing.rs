//! What timed BIP adds to a model: clocks, urgency, `resume` and invariants.
//!
//! It lies beside the [`Model`](super::Model). There a clock is a `float` variable, which holds the
//! clock's value in its unit while an action runs, so actions read and set clocks as they do data.

use super::{AtomRef, Expr, Marking, Site};
use crate::id::{AtomTypeId, TransitionId, VarId};
use std::collections::BTreeMap;

/// The additions to each atom type that has any.
pub type Timing = BTreeMap<AtomTypeId, AtomTiming>;

/// The additions to one atom type.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AtomTiming {
    pub clocks: Vec<Clock>,
    /// Only transitions on ports have an entry.
    pub transitions: BTreeMap<TransitionId, TransitionTiming>,
    pub initial_resume: Option<Resume>,
    pub invariants: Vec<Invariant>,
}

/// `clock x unit second`. No port carries its variables, and they are not exported.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clock {
    pub variable: VarId,
    /// The `float` variable `x'`, if the atom names it.
    pub speed: Option<VarId>,
    /// In nanoseconds.
    pub unit: i64,
    pub site: Site,
}

/// The additions to one transition.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TransitionTiming {
    /// The conjuncts of its guard that read a clock. The others are the transition's own guard.
    pub guard: Option<ClockCondition>,
    pub urgency: Urgency,
    pub resume: Option<Resume>,
}

/// A condition that holds in one interval of time. It is one of:
///
/// - a condition that reads no clock;
/// - `a && b` of two of these conditions, or `a || b` where only one reads a clock;
/// - a comparison other than `!=` between sums and differences of clocks and numbers, in which a
///   term may be negated, and multiplied or divided by a number. A number in a sum counts in the
///   unit of the comparison's first clock.
pub type ClockCondition = Expr<AtomRef>;

/// How long an enabled interaction lets time pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Urgency {
    /// For ever, so it can be missed.
    #[default]
    Lazy,
    /// To the last instant of its interval, if that has a closed end.
    Delayable,
    /// To the start of its interval.
    Eager,
}

/// `resume (guard)`: the action takes time, and ends at an instant at which the guard holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Resume {
    pub guard: Option<ClockCondition>,
    pub site: Site,
}

/// `invariant name at places provided (condition)`, or `from places`, or with no places.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invariant {
    pub name: String,
    pub places: Marking,
    /// Whether it applies at exactly this marking, and not whenever these places are marked.
    pub is_exact: bool,
    pub condition: ClockCondition,
    pub site: Site,
}

impl AtomTiming {
    /// Whether it has more than invariants on data, which need no time.
    pub fn is_timed(&self) -> bool {
        let is_timed = |it: &TransitionTiming| it.urgency != Urgency::Lazy || it.resume.is_some();
        !self.clocks.is_empty()
            || self.initial_resume.is_some()
            || self.transitions.values().any(is_timed)
    }

    /// The position among `clocks` of the one that a name stands for.
    pub fn clock(&self, name: &AtomRef) -> Option<usize> {
        self.clocks.iter().position(|clock| *name == AtomRef::Variable(clock.variable))
    }

    /// The position of the first clock that an expression reads.
    pub fn first_clock(&self, expr: &Expr<AtomRef>) -> Option<usize> {
        expr.reads().find_map(|name| self.clock(name))
    }
}

impl Clock {
    /// Every unit's name, with its nanoseconds.
    pub const UNITS: [(&'static str, i64); 7] = [
        ("nanosecond", 1),
        ("microsecond", 1_000),
        ("millisecond", 1_000_000),
        ("second", 1_000_000_000),
        ("minute", 60_000_000_000),
        ("hour", 3_600_000_000_000),
        ("day", 86_400_000_000_000),
    ];

    /// A clock whose speed the atom does not name.
    pub fn new(variable: VarId, unit: i64, site: Site) -> Clock {
        Clock { variable, speed: None, unit, site }
    }
}

impl Invariant {
    /// An invariant that applies in every marking.
    pub fn new(name: String, condition: ClockCondition, site: Site) -> Invariant {
        Invariant { name, places: Marking::new(), is_exact: false, condition, site }
    }
}
