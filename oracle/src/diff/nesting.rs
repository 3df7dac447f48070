//! Which kinds of connector a system builds on which.

use crate::priorities::is_broadcast;
use itertools::Itertools;
use rvmt_spec::id::{ConnectorId, with_ids};
use rvmt_spec::model::Factor;
use rvmt_spec::system::{Endpoint, System};

/// What a connector can be. The last two are said only of the lower one.
const KINDS: [&str; 9] = [
    "rendezvous",
    "broadcast",
    "guard",
    "guarded_broadcast",
    "groups",
    "transfer",
    "priority",
    "hierarchy",
    "merged",
];
const UPPER_KINDS: usize = 7;

pub(super) const NESTINGS: usize = UPPER_KINDS * KINDS.len();

/// The name of each bit of [`nestings`].
pub(super) fn names() -> impl Iterator<Item = String> {
    let pairs = KINDS[..UPPER_KINDS].iter().cartesian_product(KINDS);
    pairs.map(|(upper, lower)| format!("{upper} over {lower}"))
}

/// A bit for each kind of connector that is built on each kind, directly or through compounds.
pub(super) fn nestings(system: &System) -> u64 {
    let mut bits = 0;
    for (upper, connector) in with_ids(&system.connectors) {
        for (lower, is_merged) in connector.ports.iter().flat_map(|&port| below(system, port)) {
            let [above, under] = [upper, lower].map(|connector| kinds(system, connector));
            let under = under.into_iter().chain([is_merged]);
            let pairs = above[..UPPER_KINDS].iter().cartesian_product(under);
            bits |= pairs.positions(|(a, b)| *a && b).map(|bit| 1 << bit).sum::<u64>();
        }
    }
    bits
}

/// The connectors whose port this is, each with whether it comes through a merged export.
fn below(system: &System, port: Endpoint) -> Vec<(ConnectorId, bool)> {
    match port {
        Endpoint::Atom(..) => Vec::new(),
        Endpoint::Connector(connector) => vec![(connector, false)],
        Endpoint::Compound(compound, export) => {
            let ports = &system.compounds[compound].exports[export];
            let inner = ports.iter().flat_map(|&port| below(system, port));
            inner.map(|(connector, is_merged)| (connector, is_merged || ports.len() > 1)).collect()
        }
    }
}

fn kinds(system: &System, id: ConnectorId) -> [bool; KINDS.len() - 1] {
    let (connector, declared) = (&system.connectors[id], system.connector_type(id));
    let is_broadcast = is_broadcast(&declared.definition);
    let has_guard = declared.clauses.iter().any(|clause| clause.guard.is_some());
    let mut rules = system.compounds[connector.compound].priorities.iter();
    [
        !is_broadcast && declared.ends.len() > 1,
        is_broadcast,
        has_guard,
        has_guard && is_broadcast,
        declared.definition.iter().any(|term| matches!(term.factor, Factor::Group(_))),
        declared.clauses.iter().any(|clause| !clause.down.is_empty()),
        rules.any(|rule| rule.low.connector() == Some(id) || rule.high.connector() == Some(id)),
        connector.ports.iter().any(|&port| !below(system, port).is_empty()),
    ]
}
