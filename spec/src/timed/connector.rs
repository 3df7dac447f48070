//! When the interactions of connectors are enabled, and what priorities leave of that.

use super::{Constraint, GlobalState, Interval};
use crate::id::{ComponentId, CompoundId, ConnectorId, EndId, PortId, with_ids};
use crate::model::{Ends, Side, Urgency};
use crate::semantics::{self, Joint, Move, Need, Offer, candidates_from, is_included};
use crate::system::{Endpoint, System};
use itertools::Itertools;
use std::collections::BTreeMap;

/// A timed system in a global state.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub system: &'a System,
    pub state: &'a GlobalState,
    pub untimed: semantics::Scene<'a>,
}

impl Scene<'_> {
    /// Whether an instant of it is still to come.
    fn lies_ahead(self, constraint: &Constraint) -> bool {
        !constraint.interval.and(Interval::since(self.state.now)).is_empty()
    }

    /// What a component offers on any of `ports`: nothing until it has resumed.
    pub(super) fn atom_offers(
        self,
        component: ComponentId,
        ports: &[PortId],
    ) -> Vec<(Offer, Constraint)> {
        let time = &self.state.times[component];
        let offers =
            time.offers.iter().filter(|(_, it)| time.resume.is_none() && self.lies_ahead(it));
        offers
            .map(|(&transition, &constraint)| (Move { component, transition }, constraint))
            .filter(|(step, _)| ports.contains(&step.port(self.system)))
            .map(|(step, constraint)| (Offer::Atom(step), constraint))
            .collect()
    }

    /// What a port offers. Priorities apply where an offer leaves its compound.
    fn offers(self, port: Endpoint, need: Need) -> Vec<(Offer, Constraint)> {
        let as_offer = |(joint, constraint)| (Offer::Connector(joint), constraint);
        let exported = |inner: &Endpoint| match *inner {
            Endpoint::Connector(connector) => {
                let enabled = self.enabled(connector, Need::Maximal);
                let kept = enabled.iter().map(|it| self.after_priorities(it, &enabled));
                kept.filter(|(_, it)| self.lies_ahead(it)).map(as_offer).collect()
            }
            other => self.offers(other, need),
        };
        match port {
            Endpoint::Atom(component, export) => {
                self.atom_offers(component, &self.system.atom_type(component).exports[export].ports)
            }
            Endpoint::Connector(connector) => {
                self.enabled(connector, need).into_iter().map(as_offer).collect()
            }
            Endpoint::Compound(compound, export) => {
                self.system.compounds[compound].exports[export].iter().flat_map(exported).collect()
            }
        }
    }

    /// A connector's enabled interactions, each with the constraint of all its parts together.
    pub(super) fn enabled(self, connector: ConnectorId, need: Need) -> Vec<(Joint, Constraint)> {
        let has_guard =
            self.system.connector_type(connector).clauses.iter().any(|it| it.guard.is_some());
        let need_below = if has_guard { Need::All } else { need };
        let offers: BTreeMap<EndId, Vec<(Offer, Constraint)>> =
            with_ids(&self.system.connectors[connector].ports)
                .map(|(end, port)| (end, self.offers(*port, need_below)))
                .filter(|(_, offers)| !offers.is_empty())
                .collect();
        let choices = |ends: Ends| {
            let at = |end| offers[&end].iter().map(move |offer| (end, offer));
            ends.into_iter().map(at).multi_cartesian_product()
        };
        let join = |parts: Vec<(EndId, &(Offer, Constraint))>| {
            let all = parts.iter().map(|(_, part)| part.1).fold(Constraint::NONE, Constraint::and);
            let parts = parts.iter().map(|(end, part)| (*end, part.0.clone())).collect();
            self.lies_ahead(&all).then(|| Some((self.untimed.join(connector, parts)?, all)))?
        };
        self.sets(connector, &offers, need).into_iter().flat_map(choices).filter_map(join).collect()
    }

    /// The sets of ends that matter. To leave out an end that is lazy and enabled from now on changes
    /// nothing in time, so maximal progress rules that set out, unless a rule speaks of it.
    fn sets(
        self,
        connector: ConnectorId,
        offers: &BTreeMap<EndId, Vec<(Offer, Constraint)>>,
        need: Need,
    ) -> Vec<Ends> {
        let available: Ends = offers.keys().copied().collect();
        let rules = &self.system.compounds[self.system.connectors[connector].compound].priorities;
        let named = rules.iter().filter_map(|rule| match &rule.low {
            Side::One(low, ends) if *low == connector => Some(ends & &available),
            _ => None,
        });
        let ahead = Interval::since(self.state.now);
        let matters =
            |it: &Constraint| it.urgency != Urgency::Lazy || it.interval.and(ahead) != ahead;
        let is_timed = |end: &EndId| offers[end].iter().any(|(_, it)| matters(it));
        let greatest = named.chain([available.clone()]).collect();
        let declared = self.system.connector_type(connector);
        Vec::from_iter(candidates_from(declared, greatest, |end| {
            need == Need::All || is_timed(end)
        }))
    }

    /// What maximal progress and the rules leave of one of the `enabled` interactions of a connector.
    pub(super) fn after_priorities(
        self,
        (joint, own): &(Joint, Constraint),
        enabled: &[(Joint, Constraint)],
    ) -> (Joint, Constraint) {
        let (system, now) = (self.system, self.state.now);
        let compound = system.connectors[joint.connector].compound;
        let outgrows =
            |large, small| is_included(system, small, large) && !is_included(system, large, small);
        let is_among = |joint: &Joint, (connector, ends): (ConnectorId, Option<&Ends>)| {
            connector == joint.connector && ends.is_none_or(|it| it.is_subset(&joint.ends()))
        };

        // A smaller interaction has no deadline to pass on: its ports bring theirs along.
        let ruled = self.untimed.connectors_below(joint.connector).into_iter();
        let ruled = ruled.flat_map(|low| self.enabled(low, Need::Maximal)).filter(|(low, _)| {
            self.untimed.rules_above(low).0.into_iter().any(|high| is_among(joint, high))
        });
        let lows: Vec<_> = ruled.map(|(_, low)| low).collect();

        let (patterns, failure) = self.untimed.rules_above(joint);
        let larger = enabled.iter().filter(|(other, _)| outgrows(other, joint)).cloned();
        let ruling = patterns.into_iter().flat_map(|high| {
            let enabled = self.enabled(high.0, Need::Maximal).into_iter();
            enabled.filter(move |(other, _)| is_among(other, high))
        });
        let highs: Vec<_> = larger.chain(ruling).map(|(_, high)| high.interval).collect();

        let kept = own.above(&lows, now).below(&highs, self.invariant(compound), now);
        (Joint { failure, ..joint.clone() }, kept)
    }

    /// When the invariants of all components within a compound hold.
    fn invariant(self, compound: CompoundId) -> Interval {
        let name = &self.system.compounds[compound].name;
        let is_within = |path: &str| {
            name.is_empty() || path.strip_prefix(name).is_some_and(|it| it.starts_with('.'))
        };
        let times = self.system.components.iter().zip(&self.state.times);
        times
            .filter(|(component, time)| time.resume.is_none() && is_within(&component.name))
            .fold(Interval::ALWAYS, |all, (_, time)| all.and(time.invariant()))
    }
}
