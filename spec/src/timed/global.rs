//! Global-state semantics with time: time passes to an instant, and an interaction is one atomic
//! step there (Definition 4).

use super::{GlobalState, Interval, Outlook, State, atom};
use crate::id::{ComponentId, Id, with_ids};
use crate::monitor::Time;
use crate::semantics::global::check_priorities;
use crate::semantics::{Answer, Enabled, Failure, Fault, FaultKind, Inputs, Owner, transfer};
use crate::system::System;
use std::sync::Arc;

/// Init, at time 0.
pub fn initial(system: &System, inputs: &Inputs) -> Result<GlobalState, Failure> {
    let mut state: GlobalState = State::new(Time(0), im::Vector::new(), im::Vector::new());
    for component in system.component_ids() {
        let (ready, time) = atom::initial(system, component, inputs.of(component))?;
        state.untimed.push_back(Arc::new(ready));
        state.times.push_back(Arc::new(time));
    }
    check_priorities(system, &state.untimed)?;
    Ok(state)
}

/// What may fire next, and when.
pub fn outlook(system: &System, state: &GlobalState, answers: &[Answer]) -> Outlook {
    Outlook::of(system, state, answers)
}

/// Definition 4, for one of [`Outlook::choices`] at one of its instants.
pub fn fire(
    system: &System,
    state: &GlobalState,
    enabled: &Enabled,
    at: Time,
    inputs: &Inputs,
) -> Result<GlobalState, Failure> {
    let mut next = State { now: at, ..state.clone() };
    for (component, busy) in transfer(system, enabled, |it| &state.untimed[it], inputs)? {
        let before = state.times[component].busy_at(at);
        let (ready, time) = atom::complete(system, component, &busy, &before)?;
        next.untimed.set(component.index(), Arc::new(ready));
        next.times.set(component.index(), Arc::new(time));
    }
    check_priorities(system, &next.untimed)?;
    Ok(next)
}

/// The instants at which the actions that take time may end, if there are any such actions.
/// They end together, and within the deadlines of the rest of the system.
pub fn resumption(
    system: &System,
    state: &GlobalState,
    answers: &[Answer],
) -> Option<Result<Interval, Failure>> {
    let mut resuming =
        with_ids(&state.times).filter_map(|(id, time)| Some((id, time.resume?))).peekable();
    resuming.peek()?;
    Some(resuming.try_fold(outlook(system, state, answers).wait(), |all, (id, (own, position))| {
        let fault = Fault { kind: FaultKind::CannotResume, position };
        if all.and(own).is_empty() { Err(fault.of(Owner::Component(id))) } else { Ok(all.and(own)) }
    }))
}

/// The state after those actions have ended at one of these instants. The invariants of their
/// components must hold by then.
pub fn resume<S: Clone>(system: &System, state: &State<S>, at: Time) -> Result<State<S>, Failure> {
    let mut next = State { now: at, ..state.clone() };
    for (component, time) in with_ids::<ComponentId, _>(&state.times) {
        if time.resume.is_none() {
            continue;
        }
        if let Some((&broken, _)) = time.invariants.iter().find(|(_, it)| !it.contains(at)) {
            let invariant = &system.atom_timing(component).invariants[broken];
            let fault = FaultKind::BrokenInvariant(invariant.name.clone()).at(invariant.site);
            return Err(fault.of(Owner::Component(component)));
        }
        next.times.set(component.index(), Arc::new(time.resumed(at)));
    }
    Ok(next)
}
