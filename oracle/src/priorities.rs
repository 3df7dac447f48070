//! The priorities of a system, taken together.

use rvmt_spec::id::{ComponentId, VarId};
use rvmt_spec::model::{Factor, Term};
use rvmt_spec::system::System;
use std::collections::BTreeSet;

/// The variables that the guards of its rules read.
pub(crate) fn variables_read_by_rules(system: &System) -> BTreeSet<(ComponentId, VarId)> {
    let rules = system.compounds.iter().flat_map(|compound| &compound.priorities);
    let guards = rules.filter_map(|rule| rule.guard.as_ref());
    guards.flat_map(|guard| guard.reads().copied()).collect()
}

/// The components that hold them.
pub(crate) fn read_by_rules(system: &System) -> BTreeSet<ComponentId> {
    variables_read_by_rules(system).into_iter().map(|(component, _)| component).collect()
}

pub(crate) fn without_rules(system: &System) -> System {
    let mut unruled = system.clone();
    unruled.compounds.iter_mut().for_each(|compound| compound.priorities.clear());
    unruled
}

/// Whether a `define` line allows several interactions, between which maximal progress decides.
pub(crate) fn is_broadcast(terms: &[Term]) -> bool {
    let within = |term: &Term| matches!(&term.factor, Factor::Group(inner) if is_broadcast(inner));
    terms.iter().any(|term| term.trigger && terms.len() > 1 || within(term))
}
