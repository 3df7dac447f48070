//! The explanation of a violation that the engine found. It keeps only what the property reads.

use super::{Explanation, Reading, Recent, Steps, assignment};
use crate::Nanoseconds;
use itertools::Itertools;
use rvmt_impl::engine::{Change, RecentStep, Violation};
use rvmt_spec::id::{ComponentId, with_ids};
use rvmt_spec::model::Value;
use rvmt_spec::monitor::{Observable, Property};
use rvmt_spec::system::System;
use std::collections::BTreeMap;

impl Explanation {
    /// The explanation of a violation of `property` in a run of the engine.
    pub fn of_run<L>(
        system: &System,
        property: &Property<Observable, L>,
        violation: &Violation,
    ) -> Explanation {
        let values: BTreeMap<Observable, Value> = violation.values.iter().cloned().collect();
        let value = |read| values.get(&read).cloned().unwrap_or(Value::Bool(false));
        let at = |component: ComponentId| {
            let places = with_ids(&system.atom_type(component).places);
            let tested = places.filter_map(|(place, name)| {
                let is_marked =
                    *values.get(&Observable::At(component, place))? == Value::Bool(true);
                Some((is_marked, name))
            });
            match tested.partition::<Vec<_>, _>(|(is_marked, _)| *is_marked) {
                (marked, others) if marked.is_empty() => {
                    format!("(not {})", others.iter().map(|(_, name)| name).join(" or "))
                }
                (marked, _) => marked.iter().map(|(_, name)| name).join(" and "),
            }
        };
        let readings = values.keys().map(|it| Reading::of(system, *it, &value, &at)).collect();
        let steps = violation.recent.iter().map(|step| recent(system, step)).collect();
        Explanation::new(system, &property.name, readings, Steps(steps))
    }
}

fn recent(system: &System, step: &RecentStep) -> Recent {
    let mut parts = BTreeMap::<ComponentId, Vec<String>>::new();
    for (component, part) in step.changes.iter().filter_map(|it| change(system, it)) {
        parts.entry(component).or_default().push(part);
    }
    let change = |(component, parts): (ComponentId, Vec<String>)| {
        format!("{}: {}", system.components[component].name, parts.join(", "))
    };
    let changes = parts.into_iter().map(change).collect();
    Recent {
        step: step.step,
        time: step.time.map(Nanoseconds),
        interaction: system.origin_name(step.origin),
        changes,
    }
}

fn change(system: &System, change: &Change) -> Option<(ComponentId, String)> {
    let Change { observable, before, after, .. } = change;
    let component = observable.component()?;
    let atom = system.atom_type(component);
    let tense = if *after == Value::Bool(true) { "now" } else { "no longer" };
    let text = match *observable {
        Observable::Variable(_, variable) => {
            assignment(system, (component, variable), [before, after])
        }
        Observable::At(_, place) => format!("{tense} at {}", atom.places[place]),
        Observable::LastPort(_, port) => format!("port {tense} {}", atom.ports[port].name),
        Observable::Fired(_) => return None,
    };
    Some((component, text))
}
