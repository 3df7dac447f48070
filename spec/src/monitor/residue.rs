//! What a formula still demands of the rest of a trace: "and" and "or" over obligations.
//!
//! An obligation and its negation are never compared, so simplifying changes none of the four values
//! of [`mtl`](super::mtl).

use super::{Interval, Time, Verdict};
use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Unbounded};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Residue {
    Owed(Obligation),
    All(BTreeSet<Residue>),
    Any(BTreeSet<Residue>),
}

/// A temporal operator from the next position on, with what is left of its interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Obligation {
    /// Its place among the formula's parts.
    pub operator: usize,
    pub is_negated: bool,
    pub interval: Interval,
}

/// A member is compared with its neighbours and with this many others. Missing a redundant one only
/// costs time.
const RIVALS: usize = 16;

pub(super) const TRUE: Residue = Residue::All(BTreeSet::new());
pub(super) const FALSE: Residue = Residue::Any(BTreeSet::new());

impl Residue {
    pub(super) fn known(truth: bool) -> Residue {
        if truth { TRUE } else { FALSE }
    }

    pub(super) fn and(&self, other: &Residue) -> Residue {
        Residue::join(true, [self.clone(), other.clone()])
    }

    pub(super) fn or(&self, other: &Residue) -> Residue {
        Residue::join(false, [self.clone(), other.clone()])
    }

    pub(super) fn not(&self) -> Residue {
        match self {
            Residue::Owed(it) => Residue::Owed(Obligation { is_negated: !it.is_negated, ..*it }),
            Residue::All(members) => Residue::Any(members.iter().map(Residue::not).collect()),
            Residue::Any(members) => Residue::All(members.iter().map(Residue::not).collect()),
        }
    }

    /// Replaces each obligation. `by` is asked only about those that are not negated.
    pub(super) fn substitute(&self, by: &dyn Fn(Obligation) -> Residue) -> Residue {
        match self {
            Residue::Owed(it) if it.is_negated => by(Obligation { is_negated: false, ..*it }).not(),
            Residue::Owed(it) => by(*it),
            _ => self.map_members(&|member| member.substitute(by)),
        }
    }

    /// The residue this much later. An obligation whose interval has passed is missed.
    pub(super) fn after(&self, span: Time) -> Residue {
        self.substitute(&|it| {
            let Interval { from, to } = it.interval;
            let interval = Interval { from: Time(0).max(from - span), to: to.map(|to| to - span) };
            if it.interval.reaches(span) {
                Residue::Owed(Obligation { interval, ..it })
            } else {
                FALSE
            }
        })
    }

    pub(super) fn verdict(&self) -> Verdict {
        match self {
            Residue::Owed(it) if it.is_negated => Verdict::CurrentlyTrue,
            Residue::Owed(_) => Verdict::CurrentlyFalse,
            Residue::All(all) => all.iter().map(Residue::verdict).min().unwrap_or(Verdict::True),
            Residue::Any(any) => any.iter().map(Residue::verdict).max().unwrap_or(Verdict::False),
        }
    }

    pub(super) fn depth(&self) -> usize {
        self.members().map(|member| member.depth() + 1).max().unwrap_or(0)
    }

    /// a ∧ f(a) = a ∧ f(true) and a ∨ f(a) = a ∨ f(false), which keeps a residue from growing with
    /// the trace. `around` has the joins that this one lies within.
    pub(super) fn simplified(&self, around: &[&Residue]) -> Residue {
        let within = [around, &[self]].concat();
        self.map_members(&|member| {
            let decided = around.iter().find_map(|join| match join {
                Residue::All(all) => near(all, member).any(|it| it.implies(member)).then_some(TRUE),
                Residue::Any(any) => {
                    near(any, member).any(|it| member.implies(it)).then_some(FALSE)
                }
                Residue::Owed(_) => None,
            });
            decided.unwrap_or_else(|| member.simplified(&within))
        })
    }

    fn members(&self) -> impl Iterator<Item = &Residue> {
        let members = match self {
            Residue::Owed(_) => None,
            Residue::All(members) | Residue::Any(members) => Some(members),
        };
        members.into_iter().flatten()
    }

    fn map_members(&self, change: &dyn Fn(&Residue) -> Residue) -> Residue {
        match self {
            Residue::Owed(_) => self.clone(),
            _ => Residue::join(matches!(self, Residue::All(_)), self.members().map(change)),
        }
    }

    /// The conjunction or the disjunction, without the members that others are seen to make redundant.
    fn join(is_all: bool, members: impl IntoIterator<Item = Residue>) -> Residue {
        let flat = members.into_iter().flat_map(|member| match (member, is_all) {
            (Residue::All(inner), true) | (Residue::Any(inner), false) => inner,
            (other, _) => BTreeSet::from([other]),
        });
        let members: BTreeSet<Residue> = flat.collect();
        if members.contains(&Residue::known(!is_all)) {
            return Residue::known(!is_all);
        }
        let covers =
            |a: &Residue, b: &Residue| a != b && if is_all { a.implies(b) } else { b.implies(a) };
        let rivals = |it| near(&members, it).chain(members.iter().rev().take(RIVALS));
        let needed = members.iter().filter(|it| !rivals(it).any(|other| covers(other, it)));
        let mut needed: BTreeSet<Residue> = needed.cloned().collect();
        match (needed.len(), is_all) {
            (1, _) => needed.pop_first().expect("there is one"),
            (_, true) => Residue::All(needed),
            (_, false) => Residue::Any(needed),
        }
    }

    /// What is met within an interval is met within a wider one.
    fn implies(&self, other: &Residue) -> bool {
        let (a, b) = match (self, other) {
            (Residue::Owed(a), Residue::Owed(b)) => (a, b),
            (Residue::All(a), Residue::All(b)) | (Residue::Any(a), Residue::Any(b)) => {
                return a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.implies(b));
            }
            _ => return false,
        };
        let (narrow, wide) =
            if a.is_negated { (b.interval, a.interval) } else { (a.interval, b.interval) };
        (a.operator, a.is_negated) == (b.operator, b.is_negated)
            && wide.from <= narrow.from
            && narrow.to.map_or(wide.to.is_none(), |to| wide.reaches(to))
    }
}

/// The member that equals `it`, and those just before and after.
fn near<'a>(members: &'a BTreeSet<Residue>, it: &Residue) -> impl Iterator<Item = &'a Residue> {
    let after = members.range((Excluded(it), Unbounded)).next();
    [members.range(..it).next_back(), members.get(it), after].into_iter().flatten()
}
