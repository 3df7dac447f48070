//! The priority rules of a system's compounds, taken together.

use rvmt_spec::id::ComponentId;
use rvmt_spec::system::System;
use std::collections::BTreeSet;

/// The components that their guards read.
pub(crate) fn read_by_rules(system: &System) -> BTreeSet<ComponentId> {
    let mut read = BTreeSet::new();
    for compound in &system.compounds {
        for guard in compound.priorities.iter().filter_map(|rule| rule.guard.as_ref()) {
            read.extend(guard.reads().map(|&(component, _)| component));
        }
    }
    read
}

pub(crate) fn without_rules(system: &System) -> System {
    let mut unruled = system.clone();
    unruled.compounds.iter_mut().for_each(|compound| compound.priorities.clear());
    unruled
}
