//! The variables that a step may assign, going by its text. They make a step relevant (Section 6.1).

use super::Enabled;
use super::interaction::Cell;
use super::priority::reachable;
use crate::id::{ComponentId, TransitionId, VarId, with_ids};
use crate::model::{AtomRef, AtomType, Call, Callee, Expr, Model, Statement, Transition};
use crate::system::System;
use std::collections::BTreeSet;

/// The variables assigned in an interaction's `down` actions, in its transitions, and in the
/// internal transitions that may follow these.
pub fn may_assign(system: &System, enabled: &Enabled) -> BTreeSet<(ComponentId, VarId)> {
    let mut assigned = BTreeSet::new();
    for joint in enabled.offer.joints() {
        for name in
            joint.clause(system).iter().flat_map(|clause| targets(&system.model, &clause.down))
        {
            if let Cell::OfComponent(component, variable) = joint.cell(system, name) {
                assigned.insert((component, variable));
            }
        }
    }
    for step in &enabled.interaction.moves {
        let atom = system.atom_type(step.component);
        for transition in reachable([step.transition], |taken| may_follow(atom, taken)) {
            for name in targets(&system.model, &atom.transitions[transition].action) {
                if let AtomRef::Variable(variable) = name {
                    assigned.insert((step.component, *variable));
                }
            }
        }
    }
    assigned
}

/// In an automaton, the internal transitions from the place reached; in a Petri net, all of them.
fn may_follow(atom: &AtomType, taken: TransitionId) -> Vec<TransitionId> {
    let moves_one_token =
        |transition: &Transition| transition.from.len() == 1 && transition.to.len() == 1;
    let is_automaton =
        atom.initial_marking.len() == 1 && atom.transitions.iter().all(moves_one_token);
    with_ids(&atom.transitions)
        .filter(|(_, next)| {
            next.port.is_none() && (!is_automaton || next.from == atom.transitions[taken].to)
        })
        .map(|(next, _)| next)
        .collect()
}

fn targets<'a, R>(model: &Model, action: &'a [Statement<R>]) -> Vec<&'a R> {
    let of_statement = |statement: &'a Statement<R>| match statement {
        Statement::Assign(name, value) => [vec![name], lent_in(model, value)].concat(),
        Statement::Call(call) => lent_to(model, call),
        Statement::If(condition, then, otherwise) => {
            [lent_in(model, condition), targets(model, then), targets(model, otherwise)].concat()
        }
    };
    action.iter().flat_map(of_statement).collect()
}

/// The variables that an expression passes by reference to native code.
fn lent_in<'a, R>(model: &Model, expr: &'a Expr<R>) -> Vec<&'a R> {
    match expr {
        Expr::Literal(_) | Expr::Constant(_) | Expr::Read(_) => Vec::new(),
        Expr::Unary(_, operand, _) => lent_in(model, operand),
        Expr::Binary(_, left, right, _) => [lent_in(model, left), lent_in(model, right)].concat(),
        Expr::Call(call) => lent_to(model, call),
    }
}

fn lent_to<'a, R>(model: &Model, call: &'a Call<R>) -> Vec<&'a R> {
    let by_reference = |position: usize| match (call.callee, model.builtin(call.callee)) {
        (Callee::Declared(function), None) => {
            !model.functions[function].parameters[position].constant
        }
        _ => false,
    };
    let of_argument = |(position, argument): (usize, &'a Expr<R>)| match argument {
        Expr::Read(name) if by_reference(position) => vec![name],
        _ => lent_in(model, argument),
    };
    call.arguments.iter().enumerate().flat_map(of_argument).collect()
}
