//! Partial-state semantics with time (Definitions 5 and 6). Time may pass while components are busy,
//! as far as the state that they are going to reach allows. A β step takes none.

use super::{GlobalState, Interval, PartialState, State, atom, global};
use crate::id::{ComponentId, Id};
use crate::monitor::Time;
use crate::semantics::global::check_priorities;
use crate::semantics::{self, Answer, Enabled, Failure, Inputs, Local};
use crate::system::System;
use std::sync::Arc;

/// The global state that β* reaches. It has the same time.
pub fn settle(system: &System, state: &PartialState) -> Result<GlobalState, Failure> {
    let finish = |state: PartialState, it| beta(system, &state, it).unwrap_or(Ok(state));
    let finished = system.component_ids().try_fold(state.clone(), finish)?;
    let settled = super::as_global(&finished).expect("each busy component has finished");
    check_priorities(system, &settled.untimed)?;
    Ok(settled)
}

/// An interaction may start at an instant when its participants are ready, and it may fire at that
/// instant in the settled state. So no deadline is passed that a busy component is going to set.
pub fn startable(
    system: &System,
    state: &PartialState,
    answers: &[Answer],
) -> Vec<(Enabled, Interval)> {
    let Ok(settled) = settle(system, state) else { return Vec::new() };
    let is_ready = |(enabled, _): &(&Enabled, Interval)| {
        enabled.interaction.moves.iter().all(|it| state.untimed[it.component].ready().is_some())
    };
    let outlook = global::outlook(system, &settled, answers);
    let ready = outlook.choices().into_iter().filter(is_ready);
    ready.map(|(enabled, instants)| (enabled.clone(), instants)).collect()
}

/// Definition 5: time passes to `at`, and each participant becomes busy there.
pub fn start(
    system: &System,
    state: &PartialState,
    enabled: &Enabled,
    at: Time,
    inputs: &Inputs,
) -> Result<PartialState, Failure> {
    let untimed = semantics::partial::start(system, &state.untimed, enabled, inputs)?;
    let times = enabled.interaction.moves.iter().fold(state.times.clone(), |times, step| {
        times.update(step.component.index(), Arc::new(times[step.component].busy_at(at)))
    });
    Ok(State::new(at, untimed, times))
}

/// Definition 6: the step βᵢ, if component i is busy.
pub fn beta(
    system: &System,
    state: &PartialState,
    component: ComponentId,
) -> Option<Result<PartialState, Failure>> {
    let Local::Busy(busy) = &state.untimed[component] else { return None };
    let completed = atom::complete(system, component, busy, &state.times[component]);
    Some(completed.map(|(ready, time)| {
        let untimed = state.untimed.update(component.index(), Local::Ready(Arc::new(ready)));
        State::new(state.now, untimed, state.times.update(component.index(), Arc::new(time)))
    }))
}

/// [`global::resumption`] in the settled state, once the components that resume are ready.
/// [`global::resume`] takes that step.
pub fn resumption(
    system: &System,
    state: &PartialState,
    answers: &[Answer],
) -> Option<Result<Interval, Failure>> {
    let settled = settle(system, state).ok()?;
    let mut locals = state.untimed.iter().zip(&settled.times);
    let are_ready = locals.all(|(local, time)| local.ready().is_some() || time.resume.is_none());
    are_ready.then(|| global::resumption(system, &settled, answers))?
}
