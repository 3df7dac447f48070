//! What timed BIP adds to an atom type.

use super::clocks::Clocks;
use super::code::Code;
use super::names::Names;
use crate::bip::expression::Expression;
use crate::bip::operators::both;
use crate::bip::parser::Name;
use crate::bip::problem::{Problem, Result};
use crate::bip::syntax::{self, AtomBody};
use rustc_hash::FxHashSet;
use rvmt_spec::id::with_ids;
use rvmt_spec::model::{
    AtomRef, AtomTiming, AtomType, BinaryOp, Clock, ClockCondition, Expr, Invariant, Resume, Site,
    TransitionTiming,
};

type Guard = Option<Expr<AtomRef>>;

/// The additions to `atom`, whose guards lose their conjuncts on clocks to them.
pub(super) fn timing<'s>(
    body: &'s AtomBody<'s>,
    atom: &mut AtomType,
    names: &Names<'s>,
    code: &mut Code<'_, 's, AtomRef>,
) -> Result<AtomTiming> {
    let (mut timing, mut clocks) = (AtomTiming::default(), Clocks(Default::default()));
    for declared @ (name, unit) in &body.clocks {
        let variable = |name: &Name| match names.values.find(&name.text)?.reference {
            AtomRef::Variable(id) => Some(id),
            AtomRef::Parameter(_) => None,
        };
        let id = variable(name).expect("a clock is among the variables");
        let mut clock = Clock::new(id, *unit, Site(name.at));
        clock.speed = variable(&Name::speed(&name.text, name.at));
        timing.clocks.push(clock);
        clocks.0.insert(AtomRef::Variable(id), declared);
    }
    if !body.clocks.is_empty() {
        check_untimed_parts(body)?;
        check_actions(body, atom, &clocks)?;
    }
    timing.initial_resume = resume(&body.initial_resume, &clocks, code)?;
    for ((id, transition), written) in with_ids(&mut atom.transitions).zip(&body.transitions) {
        let mut added = TransitionTiming::default();
        if let Some(guard) = transition.guard.take_if(|_| !body.clocks.is_empty()) {
            [transition.guard, added.guard] = split(guard, &clocks)?;
        }
        (added.urgency, added.resume) = (written.urgency, resume(&written.resume, &clocks, code)?);
        if added != TransitionTiming::default() {
            timing.transitions.insert(id, added);
        }
    }
    for syntax::Invariant { name, places, is_exact, condition } in &body.invariants {
        let condition = clock_condition(condition, &clocks, code)?;
        let mut invariant = Invariant::new(name.to_string(), condition, Site(name.at));
        (invariant.places, invariant.is_exact) = (names.marking(places)?, *is_exact);
        timing.invariants.push(invariant);
    }
    Ok(timing)
}

/// No clock may be in a port, or in the guard of an internal transition or of a priority.
fn check_untimed_parts(body: &AtomBody) -> Result<()> {
    let clocks: FxHashSet<&str> = body.clocks.iter().map(|(name, _)| &*name.text).collect();
    let carried = body.ports.iter().flat_map(|port| &port.variables);
    let carried = carried.map(|name| ((&*name.text, name.at), "a port"));
    let internal = body.transitions.iter().filter(|it| it.port.is_none()).flat_map(|it| &it.guard);
    let internal = internal.flat_map(Expression::names);
    let rules = body.priorities.iter().flat_map(|it| &it.guard).flat_map(Expression::names);
    let mut uses = carried
        .chain(internal.map(|name| (name, "the guard of an internal transition")))
        .chain(rules.map(|name| (name, "the guard of a priority")));
    match uses.find(|((name, _), _)| clocks.contains(name)) {
        Some(((name, at), part)) => {
            Err(Problem::new(at, format!("clock `{name}` cannot be in {part}")))
        }
        None => Ok(()),
    }
}

fn check_actions(body: &AtomBody, atom: &AtomType, clocks: &Clocks) -> Result<()> {
    // The initial action starts with a copy of each parameter that became a variable.
    let mut initial = atom.initial_action[atom.variables.len() - body.variables.len()..].iter();
    for (data, assignment) in
        body.variables.iter().filter(|it| it.value.is_some()).zip(&mut initial)
    {
        clocks.assignment(assignment, &data.name)?;
    }
    clocks.action(initial.as_slice(), &body.initial_action)?;
    let mut transitions = atom.transitions.iter().zip(&body.transitions);
    transitions.try_for_each(|(checked, written)| clocks.action(&checked.action, &written.action))
}

fn clock_condition<'s>(
    written: &'s Expression<'s>,
    clocks: &Clocks,
    code: &mut Code<'_, 's, AtomRef>,
) -> Result<ClockCondition> {
    let condition = code.condition(written)?;
    clocks.condition(&condition).map(|_| *condition)
}

fn resume<'s>(
    written: &'s Option<syntax::Resume<'s>>,
    clocks: &Clocks,
    code: &mut Code<'_, 's, AtomRef>,
) -> Result<Option<Resume>> {
    let Some(syntax::Resume { at, guard }) = written else { return Ok(None) };
    let mut resume = Resume::default();
    resume.guard = guard.as_ref().map(|guard| clock_condition(guard, clocks, code)).transpose()?;
    resume.site = Site(*at);
    Ok(Some(resume))
}

/// The conjuncts that read no clock, and those that do, each grouped as they were.
fn split(guard: Expr<AtomRef>, clocks: &Clocks) -> Result<[Guard; 2]> {
    match guard {
        Expr::Binary(BinaryOp::And, left, right, site) => {
            let ([a, b], [c, d]) = (split(*left, clocks)?, split(*right, clocks)?);
            Ok([both(a, c, site), both(b, d, site)])
        }
        _ if clocks.condition(&guard)? => Ok([None, Some(guard)]),
        _ => Ok([Some(guard), None]),
    }
}
