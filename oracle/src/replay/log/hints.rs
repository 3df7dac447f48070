//! Names what may explain why a timed log does not conform: a fault of the official tools, or a known
//! difference from them.

use crate::priorities::is_broadcast;
use crate::replay::history::History;
use crate::replay::uses::conditions;
use rvmt_spec::id::ComponentId;
use rvmt_spec::model::{
    AtomRef, AtomRule, AtomTiming, BinaryOp, Expr, Float, Type, Urgency, Value,
};
use rvmt_spec::system::{Compound, Endpoint, System};
use rvmt_spec::timed::LocalTime;
use std::sync::Arc;

pub(super) fn likely_cause(system: &System, history: &History) -> Option<String> {
    let of_component = |(component, time): (ComponentId, &Arc<LocalTime>)| {
        let parts = conditions(system.atom_timing(component)).flat_map(Expr::parts);
        let mut terms =
            parts.filter(|it| !matches!(it, Expr::Binary(BinaryOp::And | BinaryOp::Or, ..)));
        let cause = terms.find_map(|it| in_comparison(system, component, time, it));
        let cause = cause.or_else(|| in_atom(system, component))?;
        Some(format!("{cause}, as in {}", system.components[component].name))
    };
    let of_compound =
        |it: &Compound| Some(format!("{}, as in {}", in_exports(system, it)?, it.name));
    let mut components = system.component_ids().zip(&history.clocks.as_ref()?.times);
    components.find_map(of_component).or_else(|| system.compounds.iter().find_map(of_compound))
}

/// Whether any action takes time.
pub(super) fn resumes(system: &System) -> bool {
    system.component_ids().any(|component| has_resume(system.atom_timing(component)))
}

fn has_resume(timing: &AtomTiming) -> bool {
    timing.initial_resume.is_some() || timing.transitions.values().any(|it| it.resume.is_some())
}

fn in_comparison(
    system: &System,
    component: ComponentId,
    time: &LocalTime,
    comparison: &Expr<AtomRef>,
) -> Option<&'static str> {
    let (atom, timing) = (system.atom_type(component), system.atom_timing(component));
    let is_float = |expr: &Expr<AtomRef>| match *expr {
        Expr::Literal(Value::Float(Float(number))) => number.fract() != 0.0,
        Expr::Constant(it) => system.model.constants[it].ty == Type::Float,
        Expr::Read(AtomRef::Parameter(it)) => atom.parameters[it].ty == Type::Float,
        Expr::Read(name @ AtomRef::Variable(it)) => {
            atom.variables[it].ty == Type::Float && timing.clock(&name).is_none()
        }
        _ => false,
    };
    let clocks: Vec<_> = comparison.reads().filter_map(|it| timing.clock(it)).collect();
    match clocks[..] {
        [_, _, ..] => Some("the official compiler gets a comparison of two clocks wrong"),
        [clock] if time.clocks[clock].speed.0 == 0.0 => {
            Some("the official compiler takes every comparison of a stopped clock as `==`")
        }
        [_] if comparison.parts().into_iter().any(is_float) => {
            Some("the official compiler cuts a `float` bound on a clock to whole units")
        }
        _ => None,
    }
}

fn in_atom(system: &System, component: ComponentId) -> Option<&'static str> {
    let (rules, timing) = (&system.atom_type(component).priorities, system.atom_timing(component));
    let is_chained =
        |rule: &AtomRule| rule.low.is_none() || rules.iter().any(|it| it.high == rule.low);
    let has_eager = timing.transitions.values().any(|it| it.urgency == Urgency::Eager);
    if rules.is_empty() || !timing.is_timed() {
        None
    } else if rules.iter().any(is_chained) {
        Some("the official compiler gets a chain of priorities, or `* < p`, wrong in a timed atom")
    } else {
        (has_eager && rules.len() > 1).then_some(
            "the official engines let an eager port wait for several in the order of the rules",
        )
    }
}

fn in_exports(system: &System, compound: &Compound) -> Option<&'static str> {
    let mut exports = compound.exports.iter().flatten().filter(|_| !compound.name.is_empty());
    exports.find_map(|export| match *export {
        Endpoint::Atom(it, _) if has_resume(system.atom_timing(it)) => {
            Some("the official engines lose the `resume` of an atom's port that a compound exports")
        }
        Endpoint::Connector(it) if !compound.priorities.is_empty() || is_broadcast(&system.connector_type(it).definition) => {
            Some("the official engines may give other deadlines to an exported port under priorities")
        }
        _ => None,
    })
}
