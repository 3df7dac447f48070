//! The smaller forms of properties.

use super::code::simplify;
use super::picker::Picker;
use rvmt_spec::monitor::Mtl::{self, *};
use rvmt_spec::monitor::{AnyLogic, AnyProperty, Formula, Interval, Logic, Observe, Time};

pub(super) fn simplify_properties(properties: &mut Vec<AnyProperty>, picker: &mut Picker) {
    picker.drop_some(properties);
    for property in properties {
        picker.reset(&mut property.observe, Observe::Every);
        if let AnyLogic::Unbounded(Logic::Automaton(automaton)) = &mut property.logic {
            picker.drop_some(&mut automaton.edges);
            automaton.edges.iter_mut().for_each(|edge| picker.reset(&mut edge.verdict, None));
        }
        edit_formulas(&mut property.logic, &mut |formula| simplify_formula(formula, picker));
        if let Some(position) = picker.among(property.events.len()) {
            property.events.remove(position);
            edit_formulas(&mut property.logic, &mut |formula| drop_event(formula, position));
        }
        property.events.iter_mut().for_each(|event| simplify(&mut event.condition, picker));
    }
}

/// Edits the formula or each guard. No edit adds a bound.
fn edit_formulas(logic: &mut AnyLogic, edit: &mut dyn FnMut(&mut Mtl)) {
    let mut edit_plain = |plain: &mut Formula| {
        let mut formula = Mtl::from(&*plain);
        edit(&mut formula);
        *plain = formula.unbounded().expect("no edit adds a bound");
    };
    match logic {
        AnyLogic::Unbounded(Logic::Ltl(formula)) => edit_plain(formula),
        AnyLogic::Unbounded(Logic::Automaton(automaton)) => {
            automaton.edges.iter_mut().for_each(|edge| edit_plain(&mut edge.guard));
        }
        AnyLogic::Bounded(bounded) => edit(&mut bounded.formula),
        _ => {}
    }
}

fn parts(formula: &mut Mtl) -> (Vec<&mut Mtl>, Option<&mut Interval>) {
    match formula {
        Not(a) | Next(a) | Yesterday(a) => (vec![a], None),
        Eventually(it, a) | Always(it, a) | Once(it, a) | Historically(it, a) => {
            (vec![a], Some(it))
        }
        And(a, b) | Or(a, b) | Implies(a, b) | Iff(a, b) | WeakUntil(a, b) => (vec![a, b], None),
        Until(a, it, b) | Release(a, it, b) | Since(a, it, b) => (vec![a, b], Some(it)),
        _ => (Vec::new(), None),
    }
}

fn simplify_formula(formula: &mut Mtl, picker: &mut Picker) {
    let (operands, interval) = parts(formula);
    if let Some(Interval { from, to }) = interval {
        picker.reset(to, None);
        if *from > Time(0) && picker.here() {
            *from = *from - Time::UNIT;
        }
        if let Some(to) = to.as_mut().filter(|to| **to > *from && picker.here()) {
            *to = *to - Time::UNIT;
        }
    }
    match picker.among(operands.len()) {
        Some(position) => *formula = operands[position].clone(),
        None => operands.into_iter().for_each(|part| simplify_formula(part, picker)),
    }
}

/// The event is `true` from now on.
fn drop_event(formula: &mut Mtl, position: usize) {
    match formula {
        Event(id) if id.0 as usize == position => *formula = Constant(true),
        Event(id) => id.0 -= u32::from(id.0 as usize > position),
        _ => parts(formula).0.into_iter().for_each(|part| drop_event(part, position)),
    }
}
