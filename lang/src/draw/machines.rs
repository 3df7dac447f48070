//! Automata in DOT: the behaviour of an atom type, and a monitor.

use super::dot::{Graph, dot_label};
use super::text::VERDICT_COLOURS;
use crate::bip::operators::both;
use crate::bip::print::{Code, clock, name_in_atom, urgency};
use crate::property::{print_bounded, print_condition, print_formula};
use itertools::Itertools;
use rvmt_spec::id::{AtomTypeId, MonitorId, PlaceId, PortId, with_ids};
use rvmt_spec::model::{
    AtomRef, AtomTiming, AtomType, Expr, Invariant, Resume, Site, TransitionTiming,
};
use rvmt_spec::monitor::{
    AnyLogic, AnyProperty, Automaton, Edge, Logic, MissingEdge, Observe, StateId,
};
use rvmt_spec::system::System;
use std::mem::take;

const BAR: &str =
    r##"shape=box, style=filled, fillcolor="#52606d", width=0.06, height=0.35, label="""##;

/// Places are ellipses. A transition that joins or splits tokens is a bar, as in a Petri net.
pub(super) fn atom(graph: &mut Graph, system: &System, id: AtomTypeId) {
    let (model, untimed) = (&system.model, (AtomTiming::default(), TransitionTiming::default()));
    let (atom, timing) = (&model.atom_types[id], system.timing.get(&id).unwrap_or(&untimed.0));
    let place = |place: &PlaceId| format!("a{}_{}", id.0, place.0);
    let name = |name: &AtomRef| name_in_atom(atom, name);
    let code = Code::new(model, &name);
    let action = |action, resume: &Option<Resume>| {
        let lines =
            code.lines(action).into_iter().chain(resume.is_some().then(|| code.resume(resume)));
        lines.map(|line| line.trim().to_owned())
    };
    let port = |port: Option<PortId>, none| port.map_or(none, |port| &*atom.ports[port].name);
    let rules = atom.priorities.iter().map(|rule| {
        let (low, high) = (port(rule.low, "*"), port(rule.high, "*"));
        format!("priority {low} < {high}{}", guard(&code, &rule.guard))
    });
    let (of_places, others): (Vec<&Invariant>, Vec<_>) =
        timing.invariants.iter().partition(|it| is_of_a_place(it, atom));
    let clocks = timing.clocks.iter().map(|it| clock(atom, it));
    let notes = clocks.chain(rules).chain(others.iter().map(|it| code.invariant(atom, it)));
    let heading = (format!("atom type {}", atom.name), notes.collect());
    let of_places = of_places.into_iter().into_group_map_by(|it| it.places.first().copied());
    graph.cluster(format_args!("a{}", id.0), heading, |graph| {
        for (number, name) in with_ids(&atom.places) {
            let mut label = vec![name.clone()];
            let invariants = of_places.get(&Some(number)).into_iter().flatten();
            label.extend(
                invariants.map(|it| format!("{}: {}", it.name, code.expression(&it.condition))),
            );
            graph.add(format_args!("{} [label={}]", place(&number), dot_label(&label)));
        }
        graph.add(format_args!("a{}_start [shape=point, width=0.08]", id.0));
        let mut arrows = Vec::new();
        let mut label = action(&atom.initial_action, &timing.initial_resume).collect();
        for first in &atom.initial_marking {
            arrows.push((format!("a{}_start", id.0), place(first), take(&mut label)));
        }
        for (number, transition) in with_ids(&atom.transitions) {
            let added = timing.transitions.get(&number).unwrap_or(&untimed.1);
            let whole = both(transition.guard.clone(), added.guard.clone(), Site::NOWHERE);
            let head = port(transition.port, "internal").to_owned()
                + &guard(&code, &whole)
                + &urgency(added.urgency);
            let mut label =
                [head].into_iter().chain(action(&transition.action, &added.resume)).collect();
            let (from, to) = (transition.from.iter().map(place), transition.to.iter().map(place));
            if from.len() == 1 && to.len() == 1 {
                arrows.extend(from.zip(to).map(|(from, to)| (from, to, take(&mut label))));
                continue;
            }
            let bar = format!("a{}_t{}", id.0, number.0);
            graph.add(format_args!("{bar} [{BAR}]"));
            arrows.extend(from.map(|from| (from, bar.clone(), take(&mut label))));
            arrows.extend(to.map(|to| (bar.clone(), to, Vec::new())));
        }
        graph.arrows(arrows);
    });
}

/// Whether it applies just when one place is marked. In a net, `at` also speaks of the others.
fn is_of_a_place(invariant: &Invariant, atom: &AtomType) -> bool {
    let has_one_token =
        || atom.initial_marking.len() == 1 && atom.transitions.iter().all(|it| it.to.len() == 1);
    invariant.places.len() == 1 && (!invariant.is_exact || has_one_token())
}

/// ` [guard]`, or nothing.
pub(super) fn guard<R>(code: &Code<R>, guard: &Option<Expr<R>>) -> String {
    guard.iter().map(|guard| format!(" [{}]", code.expression(guard))).collect()
}

/// An automaton whose states have the colours of their verdicts, or a formula; and the events.
pub(super) fn monitor(graph: &mut Graph, system: &System, id: MonitorId, property: &AnyProperty) {
    let mut notes = Vec::new();
    for event in &property.events {
        let condition = print_condition(&event.condition, system);
        // An expression written in place is its own name.
        let is_named = !event.name.replace(' ', "").contains(&condition.replace(' ', ""));
        notes.extend(is_named.then(|| format!("{}: {condition}", event.name)));
    }
    if property.observe == Observe::Relevant {
        notes.push("It reads only relevant steps.".to_owned());
    }
    if let Some(&Logic::Automaton(Automaton { missing, .. })) = property.logic.unbounded() {
        let outcome = if missing == MissingEdge::Stay { "stays" } else { "is false" };
        notes.push(format!("With no edge to take, it {outcome}."));
    }
    let heading = (format!("monitor {}", property.name), notes);
    graph.cluster(format_args!("m{}", id.0), heading, |graph| {
        let formula = match &property.logic {
            AnyLogic::Unbounded(Logic::Automaton(it)) => return automaton(graph, id, it, property),
            AnyLogic::Unbounded(Logic::Ltl(formula)) => print_formula(formula, &property.events),
            AnyLogic::Bounded(formula) => print_bounded(formula, &property.events),
            _ => unreachable!("there is no other logic"),
        };
        graph.add(format_args!("m{}_formula [shape=note, label={}]", id.0, dot_label(&[formula])));
    });
}

fn automaton(graph: &mut Graph, id: MonitorId, automaton: &Automaton, property: &AnyProperty) {
    let state = |state: StateId| format!("m{}_{}", id.0, state.0);
    for (number, declared) in with_ids(&automaton.states) {
        let (fill, ink) = VERDICT_COLOURS[declared.verdict as usize].1;
        let label = dot_label(&[declared.name.clone(), declared.verdict.to_string()]);
        let colours = format!("style=filled, fillcolor=\"{fill}\", fontcolor=\"{ink}\"");
        graph.add(format_args!("{} [label={label}, {colours}]", state(number)));
    }
    graph.add(format_args!("m{}_start [shape=point, width=0.08]", id.0));
    graph.add(format_args!("m{}_start -> {}", id.0, state(automaton.initial)));
    let arrow = |edge: &Edge| {
        let mut label = vec![print_formula(&edge.guard, &property.events)];
        label.extend(edge.verdict.map(|verdict| format!("/ {verdict}")));
        (state(edge.from), state(edge.to), label)
    };
    graph.arrows(automaton.edges.iter().map(arrow).collect());
}
