//! A system: a model's root compound, unfolded into numbered instances.

mod instantiate;
mod names;
mod timing;

use crate::id::{
    AtomTypeId, ComponentId, CompoundId, CompoundTypeId, ConnectorId, ConnectorTypeId, ExportId,
    VarId,
};
use crate::model::{Arithmetic, AtomType, ConnectorType, Model, Rule, Timing, Value};

pub use instantiate::{constants, instantiate, instantiate_with, unfold};

/// Definition 4: γ(B₁, …, Bₙ). Instances are numbered depth first, in the order of declaration,
/// each after those that it holds, so the root is the last compound.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct System {
    pub model: Model,
    /// That of all its code, and of the properties that watch it.
    pub arithmetic: Arithmetic,
    /// Empty unless [`System::with_timing`] has added it.
    pub timing: Timing,
    pub constants: Vec<Value>,
    pub components: Vec<Component>,
    pub connectors: Vec<Connector>,
    pub compounds: Vec<Compound>,
}

/// An instance of an atom type. Like all instances it is named by its path, as in `outer.inner`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    pub name: String,
    pub atom_type: AtomTypeId,
    pub arguments: Vec<Value>,
}

/// An instance of a connector type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Connector {
    pub name: String,
    pub connector_type: ConnectorTypeId,
    pub compound: CompoundId,
    pub ports: Vec<Endpoint>,
    /// Whether no connector of its own compound is built on it.
    pub top_level: bool,
}

/// An instance of a compound type. The root's name is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compound {
    pub name: String,
    pub compound_type: CompoundTypeId,
    pub arguments: Vec<Value>,
    pub connectors: Vec<ConnectorId>,
    pub priorities: Vec<SystemRule>,
    pub exports: Vec<Vec<Endpoint>>,
}

/// A priority rule of an instance: its guard reads variables of components.
pub type SystemRule = Rule<ConnectorId, (ComponentId, VarId)>;

/// The port of an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Endpoint {
    Atom(ComponentId, ExportId),
    Compound(CompoundId, ExportId),
    Connector(ConnectorId),
}

impl System {
    /// The type of a component.
    pub fn atom_type(&self, component: ComponentId) -> &AtomType {
        &self.model.atom_types[self.components[component].atom_type]
    }

    /// The type of a connector.
    pub fn connector_type(&self, connector: ConnectorId) -> &ConnectorType {
        &self.model.connector_types[self.connectors[connector].connector_type]
    }

    /// The ids of all components, in order.
    pub fn component_ids(&self) -> impl Iterator<Item = ComponentId> + use<> {
        (0..self.components.len()).map(crate::id::Id::new)
    }
}
