//! Interactions (Definition 3), and the port values from which they are built.

use super::{Failure, GlobalState};
use crate::id::{ComponentId, ConnectorId, EndId, FieldId, PortId, TransitionId, VarId};
use crate::model::{Clause, ConnectorRef, Ends, Value};
use crate::system::System;
use std::collections::BTreeMap;

/// Definition 3: an element of γ, together with the transition that each participant takes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interaction {
    pub origin: Origin,
    /// In the order of the components.
    pub moves: Vec<Move>,
    /// The connectors below the origin that take part, in the order of their ids.
    pub via: Vec<ConnectorId>,
}

/// What fires on its own: a connector that exports no port, or a port that its atom does not export.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    Connector(ConnectorId),
    Port(ComponentId, PortId),
}

/// One component's part in an interaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Move {
    pub component: ComponentId,
    pub transition: TransitionId,
}

/// An interaction that is enabled in some state, with the data that its connectors computed there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enabled {
    pub interaction: Interaction,
    pub(super) offer: Offer,
}

/// One way in which a port can fire.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Offer {
    Atom(Move),
    Connector(Joint),
}

/// An interaction of one connector: an offer for each end that takes part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Joint {
    pub connector: ConnectorId,
    pub parts: BTreeMap<EndId, Offer>,
    /// The connector's variables after `up`.
    pub vars: Vec<Value>,
    /// A guard or an `up` that fails leaves the interaction enabled, and fails when it is fired.
    pub failure: Option<Failure>,
}

/// A variable that a connector can reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cell {
    OfComponent(ComponentId, VarId),
    OfConnector(ConnectorId, VarId),
}

impl Interaction {
    /// Whether Bᵢ.P ∩ a ≠ ∅.
    pub fn involves(&self, component: ComponentId) -> bool {
        self.moves.iter().any(|step| step.component == component)
    }
}

impl Move {
    /// The port on which the transition lies.
    pub fn port(self, system: &System) -> PortId {
        let transition = &system.atom_type(self.component).transitions[self.transition];
        transition.port.expect("internal transitions take part in no interaction")
    }
}

impl Enabled {
    pub(crate) fn new(origin: Origin, offer: Offer) -> Enabled {
        let mut moves = offer.moves();
        let mut via: Vec<_> = offer.joints().iter().skip(1).map(|joint| joint.connector).collect();
        moves.sort();
        via.sort();
        Enabled { interaction: Interaction { origin, moves, via }, offer }
    }

    /// The ends of the origin that take part, each with its port's data in `state`,
    /// the state in which this is enabled. A port that fires alone has none.
    pub fn port_values(&self, system: &System, state: &GlobalState) -> Vec<(EndId, Vec<Value>)> {
        let Offer::Connector(joint) = &self.offer else { return Vec::new() };
        let values = |part: &Offer| part.values(system, state);
        joint.parts.iter().map(|(end, part)| (*end, values(part))).collect()
    }
}

impl Offer {
    fn moves(&self) -> Vec<Move> {
        match self {
            Offer::Atom(step) => vec![*step],
            Offer::Connector(joint) => joint.parts.values().flat_map(Offer::moves).collect(),
        }
    }

    /// Its connectors' interactions, each before those on which it is built.
    pub(super) fn joints(&self) -> Vec<&Joint> {
        match self {
            Offer::Atom(_) => Vec::new(),
            Offer::Connector(joint) => {
                [joint].into_iter().chain(joint.parts.values().flat_map(Offer::joints)).collect()
            }
        }
    }

    pub(super) fn failure(&self) -> Option<&Failure> {
        match self {
            Offer::Atom(_) => None,
            Offer::Connector(joint) => joint.failure.as_ref(),
        }
    }

    /// The variables that are bound to its port.
    fn bound<'a>(&self, system: &'a System) -> &'a [VarId] {
        match self {
            Offer::Atom(step) => {
                &system.atom_type(step.component).ports[step.port(system)].variables
            }
            Offer::Connector(joint) => {
                let export = &system.connector_type(joint.connector).export;
                &export.as_ref().expect("only an exporting connector is a part").variables
            }
        }
    }

    pub(super) fn value(&self, system: &System, state: &GlobalState, field: FieldId) -> Value {
        let variable = self.bound(system)[field];
        match self {
            Offer::Atom(step) => state[step.component].vars[variable].clone(),
            Offer::Connector(joint) => joint.vars[variable].clone(),
        }
    }

    fn values(&self, system: &System, state: &GlobalState) -> Vec<Value> {
        let fields = crate::id::with_ids(self.bound(system));
        fields.map(|(field, _)| self.value(system, state, field)).collect()
    }
}

impl Joint {
    pub(crate) fn ends(&self) -> Ends {
        self.parts.keys().copied().collect()
    }

    pub(super) fn clause<'a>(&self, system: &'a System) -> Option<&'a Clause> {
        self.numbered_clause(system).map(|(_, clause)| clause)
    }

    pub(super) fn numbered_clause<'a>(&self, system: &'a System) -> Option<(usize, &'a Clause)> {
        let mut clauses = system.connector_type(self.connector).clauses.iter().enumerate();
        clauses.find(|(_, clause)| clause.ends.iter().eq(self.parts.keys()))
    }

    /// The variable that a name in its clause stands for.
    pub(super) fn cell(&self, system: &System, name: &ConnectorRef) -> Cell {
        match *name {
            ConnectorRef::Variable(variable) => Cell::OfConnector(self.connector, variable),
            ConnectorRef::Field(end, field) => {
                let part = &self.parts[&end];
                let variable = part.bound(system)[field];
                match part {
                    Offer::Atom(step) => Cell::OfComponent(step.component, variable),
                    Offer::Connector(below) => Cell::OfConnector(below.connector, variable),
                }
            }
        }
    }
}
