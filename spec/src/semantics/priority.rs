//! Priorities of compounds: maximal progress and rules, closed under transitivity.

use super::connector::Scene;
use super::define::Need;
use super::evaluate::{Code, ReadOnly};
use super::interaction::{Joint, Offer};
use super::{Failure, FaultKind, Owner};
use crate::id::{ComponentId, CompoundId, ConnectorId, VarId};
use crate::model::{Ends, Side};
use crate::system::{Endpoint, System, SystemRule};
use std::collections::BTreeSet;

/// Interactions of a connector: the one on these ends, or all.
pub(crate) type Pattern<'a> = (ConnectorId, Option<&'a Ends>);

impl<'a> Scene<'a> {
    /// The enabled interactions of a connector that have no enabled interaction above them.
    pub(super) fn maximal(self, connector: ConnectorId) -> Vec<Joint> {
        let enabled = self.enabled(connector, Need::Maximal);
        let includes = |small, large| is_included(self.system, small, large);
        let is_greatest =
            |joint| !enabled.iter().any(|other| includes(joint, other) && !includes(other, joint));
        let greatest = enabled.iter().filter(|joint| is_greatest(joint));
        greatest.filter_map(|joint| self.apply_rules(joint)).collect()
    }

    /// The interaction, unless a chain of rules whose guards hold leads from it to an enabled one.
    fn apply_rules(self, joint: &Joint) -> Option<Joint> {
        let (highs, failure) = self.rules_above(joint);
        let is_maximal = !highs.into_iter().any(|high| self.enables(high));
        is_maximal.then(|| Joint { failure, ..joint.clone() })
    }

    /// What chains of rules whose guards hold lead to from an interaction. A guard that fails on the
    /// way does not hold, and makes the interaction fail when fired, unless it already does.
    pub(crate) fn rules_above(self, joint: &Joint) -> (Vec<Pattern<'a>>, Option<Failure>) {
        let rules = Rules::of(self.system, self.system.connectors[joint.connector].compound);
        let holds = |rule: usize| self.rule_holds(rules, rule);
        let ends = joint.ends();
        let met = reachable(rules.over((joint.connector, Some(&ends))), |rule| {
            if holds(rule) == Ok(true) { rules.after(rule) } else { Vec::new() }
        });
        let holding = met.iter().filter(|&&rule| holds(rule) == Ok(true));
        let failure =
            joint.failure.clone().or_else(|| met.iter().find_map(|&rule| holds(rule).err()));
        (holding.flat_map(|&rule| rules.highs(rule)).collect(), failure)
    }

    /// The connectors to which a chain of rules leads from this one, or back, whatever their guards.
    pub(crate) fn related_by_rules(self, this: ConnectorId) -> BTreeSet<ConnectorId> {
        let rules = Rules::of(self.system, self.system.connectors[this].compound);
        let above = |low: ConnectorId| {
            let met = reachable(rules.over((low, None)), |rule| rules.after(rule));
            met.into_iter().flat_map(move |rule| rules.highs(rule)).map(|(high, _)| high)
        };
        let connectors = self.system.compounds[rules.compound].connectors.iter().copied();
        connectors.filter(|&low| above(low).any(|high| high == this)).chain(above(this)).collect()
    }

    /// Whether an interaction of the pattern is enabled, or one above it by maximal progress.
    fn enables(self, (connector, ends): Pattern) -> bool {
        let enabled = self.enabled(connector, Need::Maximal);
        enabled.iter().any(|joint| ends.is_none_or(|ends| ends.is_subset(&joint.ends())))
    }

    fn rule_holds(self, rules: Rules, rule: usize) -> Result<bool, Failure> {
        let read = |&(component, variable): &(ComponentId, VarId)| {
            self.state[component].vars[variable].clone()
        };
        let code = Code::Rule(&self.system.compounds[rules.compound].name, rule);
        let holds = self.evaluator(code).holds(&rules.all[rule].guard, &ReadOnly(read));
        holds.map_err(|halt| halt.of(Owner::Compound(rules.compound)))
    }

    /// The rules of a compound whose guards hold must not form a cycle.
    pub(super) fn check_acyclic(self, compound: CompoundId) -> Result<(), Failure> {
        let rules = Rules::of(self.system, compound);
        let holding: BTreeSet<usize> =
            (0..rules.all.len()).filter(|&rule| self.rule_holds(rules, rule) == Ok(true)).collect();
        let after = |rule| rules.after(rule).into_iter().filter(|next| holding.contains(next));
        match holding.iter().find(|&&rule| reachable(after(rule), after).contains(&rule)) {
            Some(&rule) => {
                Err(FaultKind::PriorityCycle.at(rules.all[rule].site).of(Owner::Compound(compound)))
            }
            None => Ok(()),
        }
    }
}

/// Maximal progress: inclusion of ends, all the way down the connectors of one compound.
pub(crate) fn is_included(system: &System, small: &Joint, large: &Joint) -> bool {
    let ports = &system.connectors[small.connector].ports;
    small.parts.iter().all(|(end, part)| match (ports[*end], part, large.parts.get(end)) {
        (Endpoint::Connector(_), Offer::Connector(part), Some(Offer::Connector(other))) => {
            is_included(system, part, other)
        }
        (_, _, other) => other.is_some(),
    })
}

/// The rules of one compound, by position and regardless of their guards.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    system: &'a System,
    compound: CompoundId,
    pub all: &'a [SystemRule],
}

impl<'a> Rules<'a> {
    pub(super) fn of(system: &'a System, compound: CompoundId) -> Self {
        Rules { system, compound, all: &system.compounds[compound].priorities }
    }

    /// The rules whose low side is in the pattern, or above it by maximal progress.
    pub(super) fn over(self, (connector, ends): Pattern) -> Vec<usize> {
        let applies = |rule: &SystemRule| match &rule.low {
            Side::One(low, low_ends) => {
                *low == connector && ends.is_none_or(|ends| ends.is_subset(low_ends))
            }
            Side::All(low) => *low == connector,
            Side::Others => self.is_other(connector, &rule.high),
        };
        (0..self.all.len()).filter(|&rule| applies(&self.all[rule])).collect()
    }

    /// What stands on the high side of a rule.
    pub(super) fn highs(self, rule: usize) -> Vec<Pattern<'a>> {
        let rule = &self.all[rule];
        match &rule.high {
            Side::One(connector, ends) => vec![(*connector, Some(ends))],
            Side::All(connector) => vec![(*connector, None)],
            Side::Others => {
                let connectors = self.system.compounds[self.compound].connectors.iter();
                connectors
                    .filter(|&&other| self.is_other(other, &rule.low))
                    .map(|&other| (other, None))
                    .collect()
            }
        }
    }

    /// The rules that continue a chain from this one.
    pub(super) fn after(self, rule: usize) -> Vec<usize> {
        self.highs(rule).into_iter().flat_map(|high| self.over(high)).collect()
    }

    fn is_other(self, connector: ConnectorId, opposite: &Side<ConnectorId>) -> bool {
        self.system.connectors[connector].top_level && opposite.connector() != Some(connector)
    }
}

/// The least set that holds `start` and is closed under `next`.
pub(super) fn reachable<T: Ord + Copy, N: IntoIterator<Item = T>>(
    start: impl IntoIterator<Item = T>,
    next: impl Fn(T) -> N,
) -> BTreeSet<T> {
    let mut found = BTreeSet::new();
    let mut open: Vec<T> = start.into_iter().collect();
    while let Some(item) = open.pop() {
        if found.insert(item) {
            open.extend(next(item));
        }
    }
    found
}
