//! Instrumented atoms (Definitions 5 and 9).
//!
//! The busy locations of all transitions are one more token, which lies on `ready` or on `busy`.
//! So the atom keeps its own places and transitions, and β comes after its internal ones.

use super::draft::{Draft, PREFIX, boolean, int, set};
use super::field::Field;
use super::package::Package;
use super::plan::Plan;
use rvmt_spec::id::{
    AtomTypeId, ComponentId, ExportId, Id, PortId, PortTypeId, TransitionId, VarId, with_ids,
};
use rvmt_spec::model::{AtomRef, AtomRule, Expr, Invariant, Transition};
use rvmt_spec::semantics::Origin;

/// Why a port has to reach the root.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Report(ComponentId),
    Fire(Origin),
}

/// A port on its way to the root.
pub(super) struct Lifted<P> {
    pub purpose: Purpose,
    /// Its path from the type that has it now.
    pub name: String,
    pub port_type: PortTypeId,
    pub port: P,
}

/// A component's new type, with the ports that have to reach the root.
pub(super) fn rebuild(
    plan: &Plan,
    package: &mut Package,
    i: ComponentId,
) -> (AtomTypeId, Vec<Lifted<ExportId>>) {
    let original = plan.system.atom_type(i);
    let is_notified = |&(port, _): &_| plan.notified.contains_key(&Origin::Port(i, port));
    let mut alone = with_ids(&original.ports).filter(is_notified).peekable();
    if alone.peek().is_none() && !plan.observed.contains_key(&i) {
        return (plan.system.components[i].atom_type, Vec::new());
    }
    let (mut draft, mut lifted) = (Draft::extending(original.clone()), Vec::new());
    for (id, port) in alone {
        let (purpose, name) = (Purpose::Fire(Origin::Port(i, id)), port.name.clone());
        lifted.push(Lifted { purpose, name, port_type: port.port_type, port: draft.export(id) });
    }
    let mut timing = plan.system.atom_timing(i).clone();
    if plan.observed.contains_key(&i) {
        spell_out_wildcards(&mut draft);
        lifted.push(add_beta(plan, package, i, &mut draft, &mut timing.invariants));
    }
    draft.atom.name.push_str("_instrumented");
    let id = package.atom_type(draft.atom);
    if !timing.invariants.is_empty() {
        package.timing.insert(id, timing);
    }
    (id, lifted)
}

/// A `*` must not come to mean the β port as well.
fn spell_out_wildcards(draft: &mut Draft) {
    let ports = draft.atom.ports.len();
    let side = move |this: Option<PortId>, other: Option<PortId>| {
        let all = (0..ports).map(PortId::new).map(Some);
        all.filter(move |&port| if this.is_some() { port == this } else { port != other })
    };
    for rule in std::mem::take(&mut draft.atom.priorities) {
        let pairs = side(rule.low, rule.high)
            .flat_map(|low| side(rule.high, rule.low).map(move |high| (low, high)));
        for (number, (low, high)) in pairs.enumerate() {
            let name = if number == 0 { rule.name.clone() } else { draft.name(&rule.name) };
            draft.atom.priorities.push(AtomRule { name, low, high, ..rule.clone() });
        }
    }
}

fn add_beta(
    plan: &Plan,
    package: &mut Package,
    i: ComponentId,
    draft: &mut Draft,
    invariants: &mut [Invariant],
) -> Lifted<ExportId> {
    let observed = &plan.observed[&i];
    let bound: Vec<_> =
        observed.fields.iter().map(|&field| record(plan, i, field, draft)).collect();
    let [ready, busy] = ["ready", "busy"].map(|name| draft.place(&format!("{PREFIX}{name}")));
    // It starts busy, and so reports its initial state like any other.
    draft.atom.initial_marking.insert(busy);
    for transition in
        draft.atom.transitions.iter_mut().filter(|transition| transition.port.is_some())
    {
        transition.from.insert(ready);
        transition.to.insert(busy);
    }
    // So it is busy whenever its own marking or data change.
    invariants.iter_mut().for_each(|invariant| _ = invariant.places.insert(busy));
    let port_type = package.local_state(plan, i);
    let taken = observed.fields.iter().position(|&field| field == Field::Taken);
    let reset = taken.map(|position| set(bound[position], int(0)));
    let (beta, port) = draft.port(&format!("{PREFIX}beta"), port_type, bound);
    draft.transition(Some(beta), (&[busy], &[ready]), None, reset.into_iter().collect());
    if observed.is_optional {
        draft.transition(Some(beta), (&[ready], &[ready]), None, Vec::new());
    }
    Lifted { purpose: Purpose::Report(i), name: "beta".to_owned(), port_type, port }
}

/// The variable that holds a field, which the transitions now keep up to date.
fn record(plan: &Plan, i: ComponentId, field: Field, draft: &mut Draft) -> VarId {
    let initial = match field {
        Field::Variable(variable) => return variable,
        Field::At(place) => boolean(draft.atom.initial_marking.contains(&place)),
        Field::LastPort(_) => boolean(false),
        Field::Taken => int(0),
    };
    let (name, ty) = plan.describe(i, field);
    let variable = draft.variable(&format!("{PREFIX}{name}"), ty, initial);
    for (id, transition) in with_ids(&mut draft.atom.transitions) {
        let value = value_after(field, id, transition);
        transition.action.extend(value.map(|value| set(variable, value)));
    }
    variable
}

/// What a transition makes of a field, if it may change it.
fn value_after(field: Field, id: TransitionId, transition: &Transition) -> Option<Expr<AtomRef>> {
    match field {
        Field::Variable(_) => None,
        Field::At(place) => {
            let (leaves, enters) =
                (transition.from.contains(&place), transition.to.contains(&place));
            (leaves != enters).then(|| boolean(enters))
        }
        Field::LastPort(port) => transition.port.map(|fired| boolean(fired == port)),
        Field::Taken => transition.port.map(|_| int(i64::from(id.0) + 1)),
    }
}
