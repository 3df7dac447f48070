//! Ports and atomic components (Definitions 1 and 2), widened from automata to Petri nets.

use super::{Expr, Site, Statement, Type, Typed};
use crate::id::{ParameterId, PlaceId, PortId, PortTypeId, VarId};
use std::collections::BTreeSet;

/// The marked places of an atom. An automaton has exactly one: the paper's location.
pub type Marking = BTreeSet<PlaceId>;

/// Definition 2: an atomic component (P, L, T, X).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AtomType {
    pub name: String,
    pub parameters: Vec<Typed>,
    pub variables: Vec<Variable>,
    pub ports: Vec<Port>,
    /// A port is in at most one export. One that is in none fires alone.
    pub exports: Vec<AtomExport>,
    pub places: Vec<String>,
    pub initial_marking: Marking,
    pub initial_action: Vec<Statement<AtomRef>>,
    pub transitions: Vec<Transition>,
    pub priorities: Vec<AtomRule>,
    /// Whether two transitions on one port may be enabled at once.
    pub nondeterministic: bool,
    pub site: Site,
}

/// A variable of an atom. The guard of a compound's priority may read an exported one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub exported: bool,
}

/// Definition 1: a port p\[x\].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    pub name: String,
    pub port_type: PortTypeId,
    pub variables: Vec<VarId>,
}

/// A port of the interface, which offers whatever any of `ports` offers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AtomExport {
    pub name: String,
    pub ports: Vec<PortId>,
}

/// A transition (l, p, g, f, l'). One without a port is internal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    pub from: Marking,
    pub port: Option<PortId>,
    pub guard: Option<Expr<AtomRef>>,
    pub action: Vec<Statement<AtomRef>>,
    pub to: Marking,
    pub site: Site,
}

/// `low < high` between ports. `None` is `*`: every port but the one on the other side.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AtomRule {
    pub name: String,
    pub low: Option<PortId>,
    pub high: Option<PortId>,
    pub guard: Option<Expr<AtomRef>>,
    pub site: Site,
}

/// A name in an atom's guard or action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtomRef {
    Variable(VarId),
    Parameter(ParameterId),
}
