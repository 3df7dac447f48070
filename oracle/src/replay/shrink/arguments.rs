//! When a recorded call still stands for a call in a shorter run. A trace has its result but not its
//! arguments, so the variables from which those may come must be as they were.

use crate::replay::choice::Choice;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{AtomTypeId, ComponentId, VarId};
use rvmt_spec::model::{AtomRef, AtomType, Builtin, Callee, Expr, Statement};
use rvmt_spec::semantics::{Busy, GlobalState, Interaction, Outcome, Returned};
use rvmt_spec::system::System;
use std::cell::RefCell;
use std::collections::BTreeSet;

pub(super) struct Arguments<'a> {
    system: &'a System,
    sources: RefCell<FxHashMap<(AtomTypeId, Callee), BTreeSet<VarId>>>,
}

/// Where the value of a variable may go.
#[derive(Clone, Copy, PartialEq)]
enum Sink {
    Variable(VarId),
    Call(Callee),
}

impl<'a> Arguments<'a> {
    pub(super) fn new(system: &'a System) -> Self {
        Arguments { system, sources: RefCell::default() }
    }

    /// The recorded calls of a participant that hold for its step from `busy`.
    pub(super) fn of_participant(
        &self,
        choice: &Choice,
        component: ComponentId,
        busy: &Busy,
    ) -> Vec<Outcome> {
        let mut callers = choice.callers.iter().filter(|it| it.busy.transition == busy.transition);
        let Some(then) = callers.find(|it| it.component == component) else { return Vec::new() };
        let mut sources = self.sources.borrow_mut();
        let mut has_same_arguments = |callee| {
            let key = (self.system.components[component].atom_type, callee);
            let find = || variables_behind(self.system.atom_type(component), callee);
            sources
                .entry(key)
                .or_insert_with(find)
                .iter()
                .all(|&it| busy.vars[it] == then.busy.vars[it])
        };
        let holds = |call: &&Outcome| self.always_holds(call) || has_same_arguments(call.callee);
        then.calls.iter().flatten().filter(holds).cloned().collect()
    }

    /// The recorded calls of `down` actions that hold for an interaction in `state`.
    pub(super) fn of_connectors(
        &self,
        choice: &Choice,
        interaction: &Interaction,
        state: &GlobalState,
    ) -> Vec<Outcome> {
        let has_same_data = || {
            *interaction == choice.interaction
                && interaction.moves.iter().zip(&choice.before).all(|(step, before)| {
                    let port = &self.system.atom_type(step.component).ports[step.port(self.system)];
                    port.variables
                        .iter()
                        .all(|&it| before.vars[it] == state[step.component].vars[it])
                })
        };
        choice.down.iter().filter(|it| self.always_holds(it) || has_same_data()).cloned().collect()
    }

    /// Whether a call has no arguments, or did nothing that the model can see.
    fn always_holds(&self, call: &Outcome) -> bool {
        call.effect == Ok(Returned::default())
            || match call.callee {
                Callee::Builtin(builtin) => builtin == Builtin::Rand,
                Callee::Declared(it) => self.system.model.functions[it].parameters.is_empty(),
            }
    }
}

/// The variables of an atom that may have a bearing on the arguments of a function.
fn variables_behind(atom: &AtomType, callee: Callee) -> BTreeSet<VarId> {
    let mut flows = Vec::new();
    for transition in &atom.transitions {
        transition.guard.iter().for_each(|guard| flows_of_calls(guard, &[], &mut flows));
        flows_of_action(&transition.action, &[], &mut flows);
    }
    let (mut found, mut open) = (BTreeSet::new(), vec![Sink::Call(callee)]);
    while let Some(sink) = open.pop() {
        let sources = flows.iter().filter(|(_, to)| *to == sink).map(|&(from, _)| from);
        open.extend(sources.filter(|&it| found.insert(it)).map(Sink::Variable));
    }
    found
}

/// `tested` are the variables that decide whether the action runs.
fn flows_of_action(
    action: &[Statement<AtomRef>],
    tested: &[VarId],
    flows: &mut Vec<(VarId, Sink)>,
) {
    for statement in action {
        match statement {
            Statement::Assign(target, value) => {
                flows_of_calls(value, tested, flows);
                if let AtomRef::Variable(target) = *target {
                    flows.extend(read(value, tested).map(|it| (it, Sink::Variable(target))));
                }
            }
            Statement::Call(call) => flows_of_calls(&Expr::Call(call.clone()), tested, flows),
            Statement::If(condition, then, otherwise) => {
                flows_of_calls(condition, tested, flows);
                let tested: Vec<_> = read(condition, tested).collect();
                [then, otherwise].iter().for_each(|it| flows_of_action(it, &tested, flows));
            }
        }
    }
}

fn flows_of_calls(expr: &Expr<AtomRef>, tested: &[VarId], flows: &mut Vec<(VarId, Sink)>) {
    for part in expr.parts() {
        let Expr::Call(call) = part else { continue };
        let lent = call.arguments.iter().filter_map(|argument| match argument {
            Expr::Read(AtomRef::Variable(variable)) => Some(Sink::Variable(*variable)),
            _ => None,
        });
        let is_declared = matches!(call.callee, Callee::Declared(_));
        for sink in lent.filter(|_| is_declared).chain([Sink::Call(call.callee)]) {
            flows.extend(read(part, tested).map(|it| (it, sink)));
        }
    }
}

fn read<'a>(expr: &'a Expr<AtomRef>, tested: &'a [VarId]) -> impl Iterator<Item = VarId> {
    let variable = |name: &AtomRef| match *name {
        AtomRef::Variable(variable) => Some(variable),
        AtomRef::Parameter(_) => None,
    };
    expr.reads().filter_map(variable).chain(tested.iter().copied())
}
