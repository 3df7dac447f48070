//! Takes recorded choices in states for which they were not made.

use super::arguments::Arguments;
use crate::replay::choice::{Choice, Resumption};
use crate::replay::effect::Effect;
use crate::replay::history::History;
use crate::replay::step::Context;
use rvmt_spec::id::{ComponentId, VarId, with_ids};
use rvmt_spec::monitor::{Observable, Time, Watch};
use rvmt_spec::record::TimeEvent;
use rvmt_spec::semantics::{
    Answer, Busy, Enabled, Failure, Inputs, Interaction, Move, Outcome, Ready, transfer,
};
use rvmt_spec::system::System;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

/// The states of the monitors can only be compared, so only the latest few keep their numbers.
const NUMBERED_MONITOR_STATES: usize = 32;

pub(super) struct Walker<'a> {
    pub context: &'a Context<'a>,
    /// The calls of the initial transitions.
    pub inputs: &'a Inputs,
    pub start: Walk,
    /// The resumption with which `start` ends, if there is one.
    pub first_resumption: Option<TimeEvent>,
    /// The calls in the guards of the long run's last state.
    pub last_answers: &'a [Answer],
    arguments: Arguments<'a>,
    /// By component, the variables that properties read.
    watched: Vec<Vec<VarId>>,
    monitor_states: RefCell<VecDeque<(u64, Vec<Watch>)>>,
    next_number: Cell<u64>,
}

/// A run so far.
#[derive(Clone)]
pub(super) struct Walk {
    pub history: History,
    pub key: Key,
    /// How much later than in the long run its last step was.
    pub shift: Time,
}

/// Stands for a state of the system and its monitors. Equal keys have the same futures.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub system: u64,
    pub monitors: u64,
    pub time: u64,
}

/// A step that was taken.
pub(super) struct Taken {
    pub choice: Arc<Choice>,
    /// Of the state after it.
    pub key: Key,
    pub changes: Vec<Change>,
}

/// What a step does to a hash of a participant, by exclusive or.
pub(super) struct Change {
    pub component: ComponentId,
    /// Of all but its clocks.
    pub exact: u64,
    /// Of its places and the variables that properties read.
    pub coarse: u64,
}

/// A step with all that its lines say.
pub(super) struct Whole {
    pub enabled: Enabled,
    pub at: Option<Time>,
    pub down: Vec<Outcome>,
    pub effects: Result<Vec<Arc<Effect>>, Failure>,
}

impl<'a> Walker<'a> {
    pub(super) fn new(
        context: &'a Context<'a>,
        inputs: &'a Inputs,
        first_resumption: &Option<Resumption>,
        last_answers: &'a [Answer],
    ) -> Self {
        let mut watched = vec![Vec::new(); context.system.components.len()];
        for read in context.properties.iter().flat_map(|property| property.reads()) {
            if let Observable::Variable(component, variable) = *read {
                watched[component].push(variable);
            }
        }
        let history = History::start(context, context.initial_on(inputs));
        let monitor_states = RefCell::new([(0, history.watches().to_vec())].into());
        let mut start = Walk { history, key: Key::default(), shift: Time(0) };
        let first_resumption = start.resume(context.system, first_resumption, last_answers);
        let arguments = Arguments::new(context.system);
        Walker {
            context,
            inputs,
            start,
            first_resumption,
            last_answers,
            arguments,
            watched,
            monitor_states,
            next_number: 1.into(),
        }
    }

    /// Takes a step if it can be taken.
    pub(super) fn step(&self, walk: &mut Walk, choice: &Arc<Choice>) -> Option<Taken> {
        let whole = self.resolve(walk, choice)?;
        let choice = match &whole.enabled.interaction {
            same if *same == choice.interaction => choice.clone(),
            other => {
                let (interaction, down) = (other.clone(), whole.down.clone());
                let before =
                    other.moves.iter().map(|it| walk.history.settled[it.component].clone());
                Arc::new(Choice {
                    interaction,
                    down,
                    before: before.collect(),
                    ..(**choice).clone()
                })
            }
        };
        let changes: Vec<_> = whole.effects.iter().flatten().map(|it| self.change(it)).collect();
        self.apply(walk, &choice, whole);
        changes.iter().for_each(|change| walk.key.system ^= change.exact);
        walk.key.monitors = self.number(walk.history.watches());
        walk.key.time = walk.time_key();
        Some(Taken { choice, key: walk.key, changes })
    }

    /// The chosen interaction, or else the nearest of its origin, unless it needs a call that has no
    /// recorded result.
    pub(super) fn resolve(&self, walk: &Walk, choice: &Choice) -> Option<Whole> {
        let (context, system, wanted) = (self.context, self.context.system, &choice.interaction);
        let (history, state) = (&walk.history, &walk.history.settled);
        let offers = history.offers(context, &choice.answers, wanted.origin);
        let offer =
            offers.iter().min_by_key(|it| distance(system, &it.enabled.interaction, wanted))?;
        let at = offer.instants.zip(choice.at).map(|(instants, at)| walk.nearest(instants, at));
        let enabled = offer.enabled.clone();
        let recorded = self.arguments.of_connectors(choice, &enabled.interaction, state);
        let (entered, down) = context.supply(recorded, |down| {
            let inputs = Inputs { down: down.to_vec(), ..Inputs::default() };
            transfer(system, &enabled, |component| &state[component], &inputs)
        });
        let effect = |((component, busy), step): ((ComponentId, Busy), &Move)| {
            let when = history.clocks.as_ref().zip(at);
            let effect = Effect::new(system, state, when, step, busy, |busy, time| {
                let recorded = self.arguments.of_participant(choice, component, busy);
                let (finished, calls) = context.supply(recorded, |outcomes| match outcomes {
                    [] => context.complete(component, busy, time),
                    _ => context.finish(component, busy, time, Some(outcomes)),
                });
                (finished, !calls.is_empty(), Some(calls))
            });
            matches!(effect.after, Ok(_) | Err(Failure::Model(_))).then_some(effect)
        };
        let effects = match decided(entered)? {
            Ok(entered) => {
                let mut effects: Vec<Arc<Effect>> = Vec::new();
                for found in entered.into_iter().zip(&enabled.interaction.moves).map(effect) {
                    // Once a participant has failed, one that lacks a result can stay busy.
                    if found.is_none() && effects.iter().all(|it| it.after.is_ok()) {
                        return None;
                    }
                    effects.extend(found);
                }
                Ok(effects)
            }
            Err(failure) => Err(failure),
        };
        Some(Whole { enabled, at, down, effects })
    }

    /// Takes a step, and gives the resumption that follows it.
    pub(super) fn apply(
        &self,
        walk: &mut Walk,
        choice: &Choice,
        whole: Whole,
    ) -> Option<TimeEvent> {
        whole.at.zip(choice.at).inspect(|&(at, recorded)| walk.pass(at, recorded));
        let history = &mut walk.history;
        match whole.effects {
            Ok(effects) => drop(history.advance(self.context, &whole.enabled, effects)),
            Err(failure) => {
                history.skip();
                history.fail(failure);
            }
        }
        walk.resume(self.context.system, &choice.resumption, self.last_answers)
    }

    fn change(&self, effect: &Effect) -> Change {
        let component = effect.component;
        let clocks = &self.context.system.atom_timing(component).clocks;
        let hashes = |ready: &Ready| {
            let mut hasher = DefaultHasher::new();
            (component, &ready.marking).hash(&mut hasher);
            self.watched[component].iter().for_each(|&it| ready.vars[it].hash(&mut hasher));
            let coarse = hasher.finish();
            let data = with_ids(&ready.vars)
                .filter(|(it, _)| clocks.iter().all(|clock| clock.variable != *it));
            data.for_each(|(_, value)| value.hash(&mut hasher));
            ready.offered.hash(&mut hasher);
            (hasher.finish(), coarse)
        };
        let before = hashes(&effect.before);
        let after = effect.after.as_deref().map_or(before, hashes);
        Change { component, exact: before.0 ^ after.0, coarse: before.1 ^ after.1 }
    }

    fn number(&self, watches: &[Watch]) -> u64 {
        let mut states = self.monitor_states.borrow_mut();
        let is_same =
            |(_, known): &(_, Vec<Watch>)| known.iter().zip(watches).all(|(a, b)| a.agrees(b));
        let known = states.iter().position(is_same).and_then(|position| states.remove(position));
        let new = || (self.next_number.replace(self.next_number.get() + 1), watches.to_vec());
        states.push_front(known.unwrap_or_else(new));
        states.truncate(NUMBERED_MONITOR_STATES);
        states[0].0
    }
}

/// Whether the ports differ, whether the connectors do, and in how many transitions.
fn distance(system: &System, one: &Interaction, other: &Interaction) -> (bool, bool, usize) {
    let port = |step: &Move| (step.component, step.port(system));
    let has_same_ports = one.moves.iter().map(port).eq(other.moves.iter().map(port));
    let transitions = one.moves.iter().zip(&other.moves).filter(|(a, b)| a != b).count();
    (!has_same_ports, one.via != other.via, transitions)
}

/// A result, unless it is for want of an input.
fn decided<T>(result: Result<T, Failure>) -> Option<Result<T, Failure>> {
    matches!(result, Ok(_) | Err(Failure::Model(_))).then_some(result)
}
