//! What traces and messages call the parts of a system.

use super::System;
use crate::semantics::{Origin, Owner};

impl System {
    /// The name of an interaction in traces: `ex12`, or `worker1.tick` for a port that fires alone.
    pub fn origin_name(&self, origin: Origin) -> String {
        match origin {
            Origin::Connector(connector) => self.connectors[connector].name.clone(),
            Origin::Port(component, port) => {
                let port = &self.atom_type(component).ports[port];
                format!("{}.{}", self.components[component].name, port.name)
            }
        }
    }

    /// The name of the instance that holds a model error. The root goes by its type's name.
    pub fn owner_name(&self, owner: Owner) -> &str {
        match owner {
            Owner::Component(component) => &self.components[component].name,
            Owner::Connector(connector) => &self.connectors[connector].name,
            Owner::Compound(compound) => match &self.compounds[compound] {
                root if root.name.is_empty() => &self.model.compound_types[root.compound_type].name,
                inner => &inner.name,
            },
        }
    }
}
