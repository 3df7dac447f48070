//! When the interactions of connectors are enabled, and what priorities leave of that.

use super::{Constraint, GlobalState, Interval};
use crate::id::{ComponentId, CompoundId, ConnectorId, EndId, PortId, with_ids};
use crate::model::{Ends, Side};
use crate::semantics::{self, Joint, Move, Need, Offer, Pattern, candidates, is_included};
use crate::system::{Endpoint, System};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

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
                let kept =
                    self.after_priorities(connector).into_iter().map(|(it, [_, kept])| (it, kept));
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
    fn enabled(self, connector: ConnectorId, need: Need) -> Vec<(Joint, Constraint)> {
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

    /// The sets of ends that matter. An end that adds nothing to an interaction's constraint leaves
    /// the interaction without it no instant, by maximal progress. So for each constraint that offers
    /// can make together, only the greatest sets matter that keep to it, and those that a rule names.
    fn sets(
        self,
        connector: ConnectorId,
        offers: &BTreeMap<EndId, Vec<(Offer, Constraint)>>,
        need: Need,
    ) -> BTreeSet<Ends> {
        let ahead = Constraint { interval: Interval::since(self.state.now), ..Constraint::NONE };
        let together = offers.values().flatten().fold(vec![ahead], |so_far, (_, offer)| {
            let with_it = so_far.iter().map(|it| it.and(*offer)).filter(|it| self.lies_ahead(it));
            so_far.iter().copied().chain(with_it).unique().collect()
        });
        let keeping_to = |all: Constraint| -> Ends {
            let adds_nothing = |end: &EndId| offers[end].iter().any(|(_, it)| all.and(*it) == all);
            offers.keys().copied().filter(adds_nothing).collect()
        };
        let rules = &self.system.compounds[self.system.connectors[connector].compound].priorities;
        let with_named = |ends: Ends| {
            let named = rules.iter().filter_map(|rule| match &rule.low {
                Side::One(low, named) if *low == connector => Some(named & &ends),
                _ => None,
            });
            named.chain([ends.clone()]).collect_vec()
        };
        let declared = self.system.connector_type(connector);
        let greatest = together.into_iter().map(keeping_to).flat_map(with_named).unique();
        greatest.flat_map(|ends| candidates(declared, &ends, need)).collect()
    }

    /// The enabled interactions of a connector, each with its own constraint, and with what maximal
    /// progress and the rules leave of that.
    pub(super) fn after_priorities(self, connector: ConnectorId) -> Vec<(Joint, [Constraint; 2])> {
        let (system, now) = (self.system, self.state.now);
        let enabled = self.enabled(connector, Need::Maximal);
        if enabled.is_empty() {
            return Vec::new();
        }
        let related = self.untimed.related_by_rules(connector).into_iter();
        let related = related.flat_map(|other| self.enabled(other, Need::Maximal)).collect_vec();
        let invariant = self.invariant(system.connectors[connector].compound);
        let outgrows =
            |large, small| is_included(system, small, large) && !is_included(system, large, small);
        let is_among = |joint: &Joint, highs: &[Pattern]| {
            let is_it = |&(high, ends): &Pattern| {
                high == joint.connector && ends.is_none_or(|it| it.is_subset(&joint.ends()))
            };
            highs.iter().any(is_it)
        };
        let kept = enabled.iter().map(|(joint, own)| {
            // A smaller interaction has no deadline to pass on: its ports bring theirs along.
            let lows =
                related.iter().filter(|(low, _)| is_among(joint, &self.untimed.rules_above(low).0));
            let low = own.above(lows.map(|it| it.1), now);
            let (above, failure) = self.untimed.rules_above(joint);
            let larger = enabled.iter().filter(|(other, _)| outgrows(other, joint));
            let ruling = related.iter().filter(|(other, _)| is_among(other, &above));
            // These end at its deadline, if they can meet that.
            let ruling = ruling.map(|(_, high)| high.interval).map(|high| {
                Some(high.and(low.wait(now))).filter(|it| !it.is_empty()).unwrap_or(high)
            });
            let kept = low.below(larger.map(|it| it.1.interval).chain(ruling), invariant, now);
            (Joint { failure, ..joint.clone() }, [*own, kept])
        });
        kept.collect()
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
