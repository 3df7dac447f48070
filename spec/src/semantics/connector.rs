//! What ports and connectors offer in a global state.

use super::define::{Need, candidates};
use super::evaluate::{Code, Evaluator, Halt, Memory, Outcomes};
use super::interaction::{Joint, Offer};
use super::{Answer, GlobalState, Move, Owner};
use crate::id::{ComponentId, ConnectorId, EndId, PortId, with_ids};
use crate::model::{ConnectorRef, Value};
use crate::system::{Endpoint, System};
use itertools::Itertools;
use std::collections::BTreeMap;

/// A system in a global state.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub system: &'a System,
    pub state: &'a GlobalState,
    pub answers: &'a [Answer],
}

impl<'a> Scene<'a> {
    pub(super) fn evaluator(self, code: Code<'a>) -> Evaluator<'a> {
        Evaluator::new(self.system, Outcomes::Answers(self.answers, code, 0))
    }

    /// The transitions that a component offers on any of `ports`.
    pub(super) fn atom_offers(self, component: ComponentId, ports: &[PortId]) -> Vec<Offer> {
        let offered = self.state[component].offered.iter();
        let moves = offered.map(|&transition| Move { component, transition });
        moves.filter(|step| ports.contains(&step.port(self.system))).map(Offer::Atom).collect()
    }

    /// What a port offers. Priorities apply where an offer leaves its compound.
    fn offers(self, port: Endpoint, need: Need) -> Vec<Offer> {
        let exported = |inner: &Endpoint| match *inner {
            Endpoint::Connector(connector) => {
                self.maximal(connector).into_iter().map(Offer::Connector).collect()
            }
            other => self.offers(other, need),
        };
        match port {
            Endpoint::Atom(component, export) => {
                self.atom_offers(component, &self.system.atom_type(component).exports[export].ports)
            }
            Endpoint::Connector(connector) => {
                self.enabled(connector, need).into_iter().map(Offer::Connector).collect()
            }
            Endpoint::Compound(compound, export) => {
                self.system.compounds[compound].exports[export].iter().flat_map(exported).collect()
            }
        }
    }

    /// A connector's enabled interactions: a defined set of ends, an offer for each, and a guard that holds.
    pub(super) fn enabled(self, connector: ConnectorId, need: Need) -> Vec<Joint> {
        let declared = self.system.connector_type(connector);
        // A guard may refuse the maximal interactions of a connector below and accept the others.
        let has_guard = declared.clauses.iter().any(|clause| clause.guard.is_some());
        let need_below = if has_guard { Need::All } else { need };
        let offers: BTreeMap<EndId, Vec<Offer>> =
            with_ids(&self.system.connectors[connector].ports)
                .map(|(end, port)| (end, self.offers(*port, need_below)))
                .filter(|(_, offers)| !offers.is_empty())
                .collect();
        candidates(declared, &offers.keys().copied().collect(), need)
            .into_iter()
            .flat_map(|ends| {
                let choices = ends
                    .into_iter()
                    .map(|end| offers[&end].iter().map(move |offer| (end, offer.clone())));
                choices.multi_cartesian_product()
            })
            .filter_map(|parts| self.join(connector, parts.into_iter().collect()))
            .collect()
    }

    /// The interaction of these parts after `up`, unless its guard is false.
    pub(crate) fn join(
        self,
        connector: ConnectorId,
        parts: BTreeMap<EndId, Offer>,
    ) -> Option<Joint> {
        let variables = &self.system.connector_type(connector).variables;
        let vars = variables.iter().map(|variable| variable.ty.zero()).collect();
        let failure = parts.values().find_map(Offer::failure).cloned();
        let mut up = Up { scene: self, joint: Joint { connector, parts, vars, failure } };
        match up.guard_and_compute() {
            Ok(enabled) => enabled.then_some(up.joint),
            Err(halt) => {
                Some(Joint { failure: Some(halt.of(Owner::Connector(connector))), ..up.joint })
            }
        }
    }
}

/// An interaction on its way up: it reads its ports and writes only its own variables.
struct Up<'a> {
    scene: Scene<'a>,
    joint: Joint,
}

impl Up<'_> {
    fn guard_and_compute(&mut self) -> Result<bool, Halt> {
        let (system, connector) = (self.scene.system, self.joint.connector);
        let (Some((position, clause)), None) =
            (self.joint.numbered_clause(system), &self.joint.failure)
        else {
            return Ok(true);
        };
        let mut evaluator =
            self.scene.evaluator(Code::Clause(&system.connectors[connector].name, position));
        let enabled = evaluator.holds(&clause.guard, self)?;
        if enabled {
            evaluator.run(&clause.up, self)?;
        }
        Ok(enabled)
    }
}

impl Memory<ConnectorRef> for Up<'_> {
    fn read(&self, name: &ConnectorRef) -> Value {
        match *name {
            ConnectorRef::Variable(variable) => self.joint.vars[variable].clone(),
            ConnectorRef::Field(end, field) => {
                self.joint.parts[&end].value(self.scene.system, self.scene.state, field)
            }
        }
    }

    fn write(&mut self, name: &ConnectorRef, value: Value) {
        if let ConnectorRef::Variable(variable) = *name {
            self.joint.vars[variable] = value;
        }
    }
}
