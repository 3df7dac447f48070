//! Names a fault of the official compiler that may explain why a timed log does not conform.

use crate::replay::history::History;
use rvmt_spec::id::{ComponentId, with_ids};
use rvmt_spec::model::{AtomRef, BinaryOp, Expr, Float, Type, Value};
use rvmt_spec::system::System;

/// The first such fault that touches a condition on clocks in the settled state.
pub(super) fn compiler_fault(system: &System, history: &History) -> Option<String> {
    with_ids::<ComponentId, _>(&history.clocks.as_ref()?.times).find_map(|(component, time)| {
        let (atom, timing) = (system.atom_type(component), system.atom_timing(component));
        let ready = &history.settled[component];
        let is_float = |expr: &&Expr<AtomRef>| match *expr {
            Expr::Literal(Value::Float(Float(number))) => number.fract() != 0.0,
            Expr::Constant(it) => system.model.constants[*it].ty == Type::Float,
            Expr::Read(AtomRef::Parameter(it)) => atom.parameters[*it].ty == Type::Float,
            Expr::Read(name @ AtomRef::Variable(it)) => {
                atom.variables[*it].ty == Type::Float && timing.clock(name).is_none()
            }
            _ => false,
        };
        let fault_in = |comparison: &Expr<AtomRef>| {
            let clocks: Vec<_> = comparison.reads().filter_map(|it| timing.clock(it)).collect();
            match clocks[..] {
                [] => None,
                [clock] if time.clocks[clock].speed.0 == 0.0 => {
                    Some("takes every comparison of a stopped clock as `==`")
                }
                [_] => comparison
                    .parts()
                    .iter()
                    .any(is_float)
                    .then_some("cuts a `float` bound on a clock to whole units"),
                _ => Some("gets a comparison of two clocks wrong"),
            }
        };
        let leaving = timing.transitions.iter();
        let leaving =
            leaving.filter(|(id, _)| atom.transitions[**id].from.is_subset(&ready.marking));
        let guards = leaving.filter_map(|(_, it)| it.guard.as_ref());
        let resumes =
            timing.transitions.values().map(|it| &it.resume).chain([&timing.initial_resume]);
        let resumes =
            resumes.flatten().filter(|it| time.resume.is_some_and(|(_, at)| at == it.site.0));
        let invariants = timing.invariants.iter().filter(|it| it.places.is_subset(&ready.marking));
        let conditions = guards
            .chain(resumes.filter_map(|it| it.guard.as_ref()))
            .chain(invariants.map(|it| &it.condition));
        let parts = conditions.flat_map(Expr::parts);
        let fault = parts
            .filter(|it| !matches!(it, Expr::Binary(BinaryOp::And | BinaryOp::Or, ..)))
            .find_map(fault_in)?;
        let name = &system.components[component].name;
        Some(format!("the official compiler {fault}, and {name} has one here"))
    })
}
