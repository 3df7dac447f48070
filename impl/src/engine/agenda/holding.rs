//! Which candidates need no second look until one of a few components takes a step.
//!
//! Any other candidate that is not maximal is looked at again after every step, so a large part of a
//! system that stands still would slow down the rest.

use super::candidate::{Candidate, Check, Listed};
use super::limits::Limits;
use crate::dependencies::Node;
use crate::program::Program;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{ComponentId, ConnectorId};

/// The connectors whose candidates may be held, each with the components that decide its maximal
/// interactions.
pub(super) fn deciding_components(
    program: &Program,
    (candidates, listed): (&[Candidate], &[Listed]),
    limits: &Limits,
) -> FxHashMap<ConnectorId, Vec<ComponentId>> {
    let (mut found, mut watchers) = (FxHashMap::default(), vec![0; program.components.len()]);
    for candidate in candidates {
        let Check::Listed(id) = candidate.check else { continue };
        let Listed { connector, is_local, ref above, .. } = listed[id];
        if (is_local && above.is_empty())
            || program.system.connector_type(connector).export.is_some()
        {
            continue;
        }
        let deciding = found.entry(connector).or_insert_with(|| few(program, connector, limits));
        deciding.iter().for_each(|&component| watchers[component] += 1);
    }
    found.retain(|_, deciding| {
        !deciding.is_empty() && deciding.iter().all(|&it| watchers[it] <= limits.held_by_one)
    });
    found
}

/// None if they are many, or most of the system: nearly every step would then end the hold.
fn few(program: &Program, connector: ConnectorId, limits: &Limits) -> Vec<ComponentId> {
    let leaves = Node::Maximal(connector).leaves(program, limits.deciding, &|_| false);
    let leaves =
        leaves.filter(|it| it.len() * limits.system_over_deciding <= program.components.len());
    let component = |node| if let Node::Component(it) = node { Some(it) } else { None };
    leaves.into_iter().flatten().filter_map(component).collect()
}
