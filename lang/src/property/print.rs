//! Writes properties, and their errors, as text.

use super::system::{TIME, unit_of};
use super::{bound, print_span, token};
use crate::bip::print::Code;
use itertools::Itertools;
use rvmt_spec::id::{ComponentId, EventId, Id};
use rvmt_spec::model::{Expr, Float, Value};
use rvmt_spec::monitor::{
    AnyLogic, AnyProperty, Automaton, BoundKind, BoundedFormula, EdgeId, Formula, Interval, Logic,
    MissingEdge, MonitorError, Mtl, NamedEvent, Observable, Observe, Property, Time,
};
use rvmt_spec::system::System;

/// A monitor file that reads back as the property, if its events and states have distinct names.
pub fn print<L: Clone + Into<AnyLogic>>(
    property: &Property<Observable, L>,
    system: &System,
) -> String {
    let Property { name, observe, events, logic } = &property.clone().into_any();
    let mut text = format!("name = {}\n", string(name));
    if *observe == Observe::Relevant {
        text += "observe = \"relevant\"\n";
    }
    let formula = match logic {
        AnyLogic::Unbounded(Logic::Ltl(formula)) => Some(print_formula(formula, events)),
        AnyLogic::Bounded(formula) => Some(print_bounded(formula, events)),
        _ => None,
    };
    if let Some(formula) = formula {
        text += &format!("ltl = {}\n", string(&formula));
    }
    text += "\n[events]\n";
    for NamedEvent { name, condition } in events {
        text += &format!("{} = {}\n", key(name), string(&print_condition(condition, system)));
    }
    match logic.unbounded() {
        Some(Logic::Automaton(automaton)) => text + &automaton_table(automaton, events),
        _ => text,
    }
}

/// A formula over the names of these events.
pub fn print_formula<R>(formula: &Formula, events: &[NamedEvent<R>]) -> String {
    formula_text(&formula.into(), None, &|event| &events[event].name)
}

/// A formula with bounds over the names of these events.
pub(crate) fn print_bounded<R>(bounded: &BoundedFormula, events: &[NamedEvent<R>]) -> String {
    formula_text(&bounded.formula, bounded.kind, &|event| &events[event].name)
}

fn formula_text<'a>(
    formula: &Mtl,
    kind: Option<BoundKind>,
    name: &dyn Fn(EventId) -> &'a str,
) -> String {
    let operand = |operand: &Mtl| match operand.operands().len() {
        2 => format!("({})", formula_text(operand, kind, name)),
        _ => formula_text(operand, kind, name),
    };
    let bound = || bound::print(formula.bound().unwrap_or(Interval::ALL), kind);
    let prefix = |symbol: &str, a: &Mtl| format!("{symbol}{} {}", bound(), operand(a));
    let infix = |a: &Mtl, symbol: &str, b: &Mtl| {
        format!("{} {symbol}{} {}", operand(a), bound(), operand(b))
    };
    let chain = |a: &Mtl, symbol: &str, b: &Mtl| {
        let continues = std::mem::discriminant(a) == std::mem::discriminant(formula);
        let left = if continues { formula_text(a, kind, name) } else { operand(a) };
        format!("{left} {symbol} {}", operand(b))
    };
    match formula {
        Mtl::Constant(truth) => truth.to_string(),
        Mtl::Event(event) => atom(name(*event)),
        Mtl::Not(a) => format!("!{}", operand(a)),
        Mtl::Next(a) => prefix("X", a),
        Mtl::Eventually(_, a) => prefix("F", a),
        Mtl::Always(_, a) => prefix("G", a),
        Mtl::Yesterday(a) => prefix("Y", a),
        Mtl::Once(_, a) => prefix("O", a),
        Mtl::Historically(_, a) => prefix("H", a),
        Mtl::And(a, b) => chain(a, "&&", b),
        Mtl::Or(a, b) => chain(a, "||", b),
        Mtl::Implies(a, b) => infix(a, "->", b),
        Mtl::Iff(a, b) => infix(a, "<->", b),
        Mtl::Until(a, _, b) => infix(a, "U", b),
        Mtl::Release(a, _, b) => infix(a, "R", b),
        Mtl::WeakUntil(a, b) => infix(a, "W", b),
        Mtl::Since(a, _, b) => infix(a, "S", b),
        _ => unreachable!("there is no other operator"),
    }
}

/// How an event writes it: `worker1.x`, `worker1.loc == done`, `fired(ex12)`, `time`.
pub fn observable_name(observable: Observable, system: &System) -> String {
    let parts =
        |component: ComponentId| (&system.components[component].name, system.atom_type(component));
    match observable {
        Observable::Variable(owner, it) if system.time() == Some((owner, it)) => TIME.into(),
        Observable::Variable(component, variable) => {
            let (name, atom) = parts(component);
            format!("{name}.{}", atom.variables[variable].name)
        }
        Observable::At(component, place) => {
            let (name, atom) = parts(component);
            format!("{name}.loc == {}", atom.places[place])
        }
        Observable::LastPort(component, port) => {
            let (name, atom) = parts(component);
            format!("{name}.port == {}", atom.ports[port].name)
        }
        Observable::Fired(origin) => format!("fired({})", system.origin_name(origin)),
    }
}

/// Its value for people. That of a clock, or of `time`, has a unit.
pub fn print_value(observable: Observable, value: &Value, system: &System) -> String {
    match (unit_of(observable, system), value) {
        (Some(unit), &Value::Float(Float(count))) if count.abs() < 1e18 => {
            let rest = (count.fract() * unit as f64).round() as i128;
            print_span(Time(count as i128 * i128::from(unit) + rest))
        }
        _ => value.to_string(),
    }
}

/// Why a monitor has no verdict, with the names of the monitor and of its event or edges.
pub fn describe_any<R>(error: &MonitorError, property: &AnyProperty<R>) -> String {
    describe_with(error, property, property.logic.unbounded())
}

/// Like [`describe_any`], for a property without bounds.
pub fn describe<R>(error: &MonitorError, property: &Property<R>) -> String {
    describe_with(error, property, Some(&property.logic))
}

fn describe_with<R, L>(
    error: &MonitorError,
    property: &Property<R, L>,
    logic: Option<&Logic>,
) -> String {
    let cause = match (error, logic) {
        (MonitorError::Event(event, fault), _) => {
            format!("{fault} in the event `{}`", property.events[*event].name)
        }
        (MonitorError::Ambiguous(first, second), Some(Logic::Automaton(automaton))) => {
            let edge = |id: EdgeId| {
                let edge = &automaton.edges[id];
                let [from, to] = [edge.from, edge.to].map(|state| &automaton.states[state].name);
                let guard = print_formula(&edge.guard, &property.events);
                format!("edge {} (from `{from}` on `{guard}` to `{to}`)", id.index() + 1)
            };
            format!("two edges are enabled at once: {} and {}", edge(*first), edge(*second))
        }
        (_, None) => "the formula's state grew past its limit; use smaller bounds, or split it into several properties".into(),
        _ => "the formula's automaton grew past its limit; split it into several properties".into(),
    };
    format!("monitor `{}`: {cause}", property.name)
}

fn automaton_table(automaton: &Automaton, events: &[NamedEvent]) -> String {
    let Automaton { states, initial, edges, missing } = automaton;
    let mut text = format!("\n[automaton]\ninitial = {}\n", string(&states[*initial].name));
    if *missing == MissingEdge::Stay {
        text += "missing = \"stay\"\n";
    }
    let mut verdicts = states.iter().map(|it| format!("{} = \"{}\"", key(&it.name), it.verdict));
    text += &format!("states = {{ {} }}\nedges = [\n", verdicts.join(", "));
    for edge in edges {
        let [from, to] = [edge.from, edge.to].map(|state| string(&states[state].name));
        let on = string(&print_formula(&edge.guard, events));
        let verdict = edge.verdict.map_or(String::new(), |it| format!(", verdict = \"{it}\""));
        text += &format!("  {{ from = {from}, on = {on}, to = {to}{verdict} }},\n");
    }
    text + "]\n"
}

/// The condition of an event.
pub(crate) fn print_condition(expr: &Expr<Observable>, system: &System) -> String {
    let name = |observable: &Observable| observable_name(*observable, system);
    let is_comparison =
        |it: &Observable| matches!(it, Observable::At(..) | Observable::LastPort(..));
    Code { is_comparison, ..Code::new(&system.model, &name) }.expression(expr)
}

fn is_plain(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|next| next.is_ascii_alphanumeric() || next == '_')
}

/// An event that was written as `{expression}` keeps that name, and is printed so.
fn atom(name: &str) -> String {
    let is_reserved = token::prefix(name).is_some()
        || token::infix(name).is_some()
        || token::constant(name).is_some();
    if is_plain(name) && !is_reserved || token::is_braced(name) {
        return name.to_owned();
    }
    serde_json::Value::from(name).to_string()
}

fn key(name: &str) -> String {
    if is_plain(name) { name.to_owned() } else { string(name) }
}

/// JSON's escapes are TOML's too, and TOML needs one more.
fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\x7f', "\\u007f")
}
