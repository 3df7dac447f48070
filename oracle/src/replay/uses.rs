//! What an atom does with its external calls, of which a log holds nothing.

use rvmt_spec::id::ComponentId;
use rvmt_spec::model::{AtomRef, AtomTiming, AtomType, Call, Callee, Expr, Statement};
use rvmt_spec::system::System;

/// An atom's code, taken apart.
#[derive(Default)]
struct Code<'a> {
    /// The calls whose results are dropped, or are only arguments of such calls.
    dropped: Vec<&'a Call<AtomRef>>,
    /// All other expressions.
    used: Vec<&'a Expr<AtomRef>>,
}

impl<'a> Code<'a> {
    fn of(atom: &'a AtomType, timing: &'a AtomTiming) -> Self {
        let mut code = Code::default();
        code.add(&atom.initial_action);
        atom.transitions.iter().for_each(|transition| code.add(&transition.action));
        code.used.extend(atom.transitions.iter().flat_map(|transition| &transition.guard));
        code.used.extend(atom.priorities.iter().flat_map(|rule| &rule.guard));
        code.used.extend(conditions(timing));
        code
    }

    fn add(&mut self, action: &'a [Statement<AtomRef>]) {
        for statement in action {
            match statement {
                Statement::Assign(_, value) => self.used.push(value),
                Statement::Call(call) => self.drop_result(call),
                Statement::If(condition, then, otherwise) => {
                    self.used.push(condition);
                    [then, otherwise].into_iter().for_each(|action| self.add(action));
                }
            }
        }
    }

    fn drop_result(&mut self, call: &'a Call<AtomRef>) {
        self.dropped.push(call);
        for argument in &call.arguments {
            match argument {
                Expr::Call(inner) => self.drop_result(inner),
                other => self.used.push(other),
            }
        }
    }

    fn used_calls(&self) -> impl Iterator<Item = &'a Call<AtomRef>> {
        self.used.iter().flat_map(|expr| expr.parts()).filter_map(|part| match part {
            Expr::Call(call) => Some(call),
            _ => None,
        })
    }
}

/// An atom's conditions on clocks, and its invariants.
pub(super) fn conditions(timing: &AtomTiming) -> impl Iterator<Item = &Expr<AtomRef>> {
    let transitions = timing.transitions.values();
    let resumes = transitions.clone().flat_map(|it| &it.resume).chain(&timing.initial_resume);
    let guards = transitions.flat_map(|it| &it.guard).chain(resumes.flat_map(|it| &it.guard));
    guards.chain(timing.invariants.iter().map(|it| &it.condition))
}

/// Whether a component never uses a function's result, as in `print(name_of(x));`.
pub(super) fn drops_result(system: &System, component: ComponentId, callee: Callee) -> bool {
    let code = Code::of(system.atom_type(component), system.atom_timing(component));
    code.used_calls().all(|call| call.callee != callee)
}

/// Whether some atom hands an external function a variable that a condition on its clocks reads.
pub(super) fn lends_a_bound(system: &System) -> bool {
    system.timing.iter().any(|(&atom, timing)| {
        let code = Code::of(&system.model.atom_types[atom], timing);
        let calls = code.dropped.iter().copied().chain(code.used_calls());
        let external = calls.filter(|call| system.model.builtin(call.callee).is_none());
        let is_bound = |name| conditions(timing).flat_map(Expr::reads).any(|it| it == name);
        let mut arguments = external.flat_map(|call| &call.arguments);
        arguments.any(|it| matches!(it, Expr::Read(name @ AtomRef::Variable(_)) if is_bound(name)))
    })
}
