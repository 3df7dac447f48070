//! Rewrites the types of a BIP1 package so that they mean the same in BIP2.

use crate::bip::syntax::{AtomBody, Connector, Export, Factor, Package, Rule, Term, Transition};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) fn adapt(package: &mut Package) {
    for atom in &mut package.atoms {
        merge_exports(&mut atom.body);
        number_namesakes(&mut atom.body.priorities);
        atom.nondeterministic = has_choice(&atom.body);
    }
    package.connectors.iter_mut().for_each(adapt_connector);
    for compound in &mut package.compounds {
        number_namesakes(&mut compound.body.priorities);
    }
}

fn adapt_connector(connector: &mut Connector) {
    // Brackets around the whole definition are no group.
    if let [Term { trigger: false, factor: Factor::Group(inner) }] = &mut connector.definition[..] {
        connector.definition = std::mem::take(inner);
    }
    // BIP2 has no `up` where nothing is exported. Nothing can come between it and `down` then.
    for clause in connector.clauses.iter_mut().filter(|_| connector.export.is_none()) {
        clause.down.splice(..0, clause.up.drain(..));
    }
}

/// BIP1 lets priorities share a name.
fn number_namesakes<Side>(rules: &mut [Rule<Side>]) {
    let mut taken = FxHashSet::default();
    for (index, Rule { name, .. }) in rules.iter_mut().enumerate() {
        while !taken.insert(name.text.clone()) {
            name.text = format!("{name}_{}", index + 1).into();
        }
    }
}

/// Ports that are exported under one name are one export. BIP2 can only declare such ports
/// together, so they are moved together.
fn merge_exports(body: &mut AtomBody) {
    let mut merged: Vec<Export> = Vec::new();
    let mut by_name = FxHashMap::default();
    for export in body.exports.drain(..) {
        let index = *by_name.entry(export.name.text.clone()).or_insert(merged.len());
        match merged.get_mut(index) {
            Some(earlier) => earlier.behind.extend(export.behind),
            None => merged.push(export),
        }
    }
    let declared: FxHashMap<_, _> = body
        .ports
        .iter()
        .enumerate()
        .map(|(index, port)| (port.name.text.clone(), index))
        .collect();
    let first = |export: &Export| declared.get(&export.behind[0].text).copied();
    merged.sort_by_key(first);
    let mut rank = FxHashMap::default();
    for export in &merged {
        let ports = export.behind.iter().enumerate();
        rank.extend(ports.map(|(within, port)| (&*port.text, (first(export), within))));
    }
    body.ports.sort_by_key(|port| {
        rank.get(&*port.name.text).copied().unwrap_or((Some(declared[&port.name.text]), 0))
    });
    body.exports = merged;
}

/// Whether two transitions on one port might be enabled at once, which BIP1 allows.
fn has_choice(body: &AtomBody) -> bool {
    let is_simple =
        |transition: &Transition| transition.from.len() == 1 && transition.to.len() == 1;
    let is_automaton = body.initial_marking.len() == 1 && body.transitions.iter().all(is_simple);
    let mut starts = body.transitions.iter().map(|transition| {
        let port = transition.port.as_ref().map(|port| &port.text);
        (port, is_automaton.then_some(&transition.from[0].text))
    });
    !starts.all_unique()
}
