//! In BIP1 a connector whose exported port nothing uses fires on its own. In BIP2 it never fires.

use rustc_hash::{FxHashMap, FxHashSet};
use rvmt_spec::id::{ConnectorTypeId, Id, with_ids};
use rvmt_spec::model::{ConnectorType, Model, PortRef};

/// The model in which each such connector has a copy of its type that exports nothing.
pub(crate) fn with_top_connectors(mut model: Model) -> Model {
    let mut names = FxHashSet::default();
    names.extend(model.port_types.iter().map(|ty| ty.name.clone()));
    names.extend(model.atom_types.iter().map(|ty| ty.name.clone()));
    names.extend(model.connector_types.iter().map(|ty| ty.name.clone()));
    names.extend(model.compound_types.iter().map(|ty| ty.name.clone()));
    let (types, mut copies) = (&mut model.connector_types, FxHashMap::default());
    for compound in &mut model.compound_types {
        let mut used = FxHashSet::<PortRef>::default();
        compound.links.iter().for_each(|link| used.extend(&link.ports));
        compound.exports.iter().for_each(|export| used.extend(&export.ports));
        for (id, link) in with_ids(&mut compound.links) {
            let original = link.connector_type;
            if types[original].export.is_some() && !used.contains(&PortRef::Link(id)) {
                link.connector_type = *copies.entry(original).or_insert_with(|| {
                    types.push(without_export(types[original].clone(), &mut names));
                    ConnectorTypeId::new(types.len() - 1)
                });
            }
        }
    }
    model
}

fn without_export(mut connector: ConnectorType, names: &mut FxHashSet<String>) -> ConnectorType {
    while !names.insert(connector.name.clone()) {
        connector.name.push_str("_top");
    }
    for clause in &mut connector.clauses {
        clause.down.splice(..0, clause.up.drain(..));
    }
    ConnectorType { export: None, ..connector }
}
