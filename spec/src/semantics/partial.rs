//! Partial-state semantics (Definitions 5 and 6): an interaction only makes its participants
//! busy, and each becomes ready again by a β step of its own.

use super::transfer::transfer;
use super::{
    Answer, Enabled, Failure, GlobalState, Inputs, Interaction, Local, PartialState, Ready,
    as_partial, atom, global,
};
use crate::id::{ComponentId, Id, with_ids};
use crate::system::System;
use std::sync::Arc;

/// Definition 6: an element of γ⊥ = γ ∪ {βᵢ}.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label {
    Interaction(Interaction),
    Beta(ComponentId),
}

/// Init.
pub fn initial(system: &System, inputs: &Inputs) -> Result<PartialState, Failure> {
    global::initial(system, inputs).map(|state| as_partial(&state))
}

/// The global state that β* reaches.
pub fn settle(system: &System, state: &PartialState) -> Result<GlobalState, Failure> {
    let settled = |(component, local): (ComponentId, &Local)| match local {
        Local::Ready(ready) => Ok(ready.clone()),
        Local::Busy(busy) => atom::complete(system, component, busy).map(Arc::new),
    };
    let state = with_ids(state).map(settled).collect::<Result<_, _>>()?;
    global::check_priorities(system, &state)?;
    Ok(state)
}

/// An interaction may start when its participants are ready, and it is enabled and maximal in the
/// settled state. Without priorities this is the paper's rule. Nothing starts after a step that fails.
pub fn startable(system: &System, state: &PartialState, answers: &[Answer]) -> Vec<Enabled> {
    let Ok(settled) = settle(system, state) else { return Vec::new() };
    let is_ready = |enabled: &Enabled| {
        enabled.interaction.moves.iter().all(|step| state[step.component].ready().is_some())
    };
    global::enabled(system, &settled, answers).into_iter().filter(is_ready).collect()
}

/// Definition 6 to the letter: the rule of Definition 4 over the B⊥ᵢ, where no port but β leaves a
/// busy location. It never looks ahead, and so is right only for a system without priorities.
pub fn literally_startable(
    system: &System,
    state: &PartialState,
    answers: &[Answer],
) -> Vec<Enabled> {
    let as_it_is = |local: &Local| match local {
        Local::Ready(ready) => ready.clone(),
        Local::Busy(busy) => Arc::new(Ready {
            marking: busy.marking.clone(),
            vars: busy.vars.clone(),
            offered: Vec::new(),
        }),
    };
    global::enabled(system, &state.iter().map(as_it_is).collect(), answers)
}

/// Definition 5: each participant, which must be ready, takes (l, p, g, \[\], l⊥).
pub fn start(
    system: &System,
    state: &PartialState,
    enabled: &Enabled,
    inputs: &Inputs,
) -> Result<PartialState, Failure> {
    let ready =
        |component: ComponentId| &**state[component].ready().expect("participants are ready");
    let entered = transfer(system, enabled, ready, inputs)?.into_iter();
    Ok(entered.fold(state.clone(), |next, (component, busy)| {
        next.update(component.index(), Local::Busy(Arc::new(busy)))
    }))
}

/// Definition 6: the step βᵢ, if component i is busy.
pub fn beta(
    system: &System,
    state: &PartialState,
    component: ComponentId,
) -> Option<Result<PartialState, Failure>> {
    let Local::Busy(busy) = &state[component] else { return None };
    let ready = atom::complete(system, component, busy);
    Some(ready.map(|ready| state.update(component.index(), Local::Ready(Arc::new(ready)))))
}

/// The transitions from a state, in a system that needs no inputs.
/// A priority cycle shows in the β step that makes the state global.
pub fn successors(
    system: &System,
    state: &PartialState,
) -> Vec<(Label, Result<PartialState, Failure>)> {
    transitions(system, state, startable(system, state, &[]))
}

/// The same, by Definition 6 to the letter.
pub fn literal_successors(
    system: &System,
    state: &PartialState,
) -> Vec<(Label, Result<PartialState, Failure>)> {
    transitions(system, state, literally_startable(system, state, &[]))
}

fn transitions(
    system: &System,
    state: &PartialState,
    startable: Vec<Enabled>,
) -> Vec<(Label, Result<PartialState, Failure>)> {
    let interactions = startable.into_iter().map(|enabled| {
        let next = start(system, state, &enabled, &Inputs::default());
        (Label::Interaction(enabled.interaction), next)
    });
    let acyclic = |next: PartialState| match super::as_global(&next) {
        Some(global) => global::check_priorities(system, &global).map(|()| next),
        None => Ok(next),
    };
    let betas = system.component_ids().filter_map(|component| {
        Some((Label::Beta(component), beta(system, state, component)?.and_then(acyclic)))
    });
    interactions.chain(betas).collect()
}
