//! Takes one step in the specification, on the external results that a recording gives.

use super::Cause;
use super::effect::{Clocks, Effect, Finished};
use super::offers::{Offer, Offers};
use super::uses::drops_result;
use crate::priorities::read_by_rules;
use rvmt_spec::id::ComponentId;
use rvmt_spec::model::{Builtin, Callee, Value};
use rvmt_spec::monitor::{AnyProperty, Time};
use rvmt_spec::semantics::{
    Busy, Failure, GlobalState, Inputs, Outcome, Owner, Returned, complete, global, transfer,
};
use rvmt_spec::system::System;
use rvmt_spec::timed::{self, LocalTime};
use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The most unrecorded calls that are assumed in one action. Each costs another run of it.
const MAX_ASSUMED_CALLS: usize = 1000;

/// What stays the same throughout a replay.
pub(super) struct Context<'a> {
    pub system: &'a System,
    pub is_timed: bool,
    pub properties: &'a [AnyProperty],
    pub offers: Offers<'a>,
    /// The components that guards of priority rules read. Only they can close a cycle.
    pub read_by_rules: BTreeSet<ComponentId>,
    /// Whether an unrecorded call that could have an effect is taken to have none.
    may_guess: bool,
    /// The first function for which that was done.
    pub guessed: Cell<Option<Callee>>,
}

/// The initial state, with its clocks if the system is timed.
pub(super) type Initial = Result<(GlobalState, Option<Clocks>), Failure>;

impl<'a> Context<'a> {
    pub(super) fn new(system: &'a System, properties: &'a [AnyProperty], may_guess: bool) -> Self {
        let (offers, read_by_rules) = (Offers::new(system), read_by_rules(system));
        let (is_timed, guessed) = (system.is_timed(), Cell::new(None));
        Context { system, is_timed, properties, offers, read_by_rules, may_guess, guessed }
    }

    /// The initial state, given the calls that `init` lines record, and all calls on which it rests.
    pub(super) fn initial(&self, recorded: &Inputs) -> (Initial, Inputs) {
        let mut inputs = recorded.clone();
        for _ in 0..MAX_ASSUMED_CALLS {
            let state = self.initial_on(&inputs);
            let Err(Failure::MissingInput(Owner::Component(caller), callee)) = state else {
                return (state, inputs);
            };
            match self
                .assumed(Owner::Component(caller), callee)
                .filter(|_| !recorded.components.contains_key(&caller))
            {
                Some(outcome) => inputs.components.entry(caller).or_default().push(outcome),
                None => return (state, inputs),
            }
        }
        (self.initial_on(&inputs), inputs)
    }

    pub(super) fn initial_on(&self, inputs: &Inputs) -> Initial {
        if !self.is_timed {
            return Ok((global::initial(self.system, inputs)?, None));
        }
        let state = timed::global::initial(self.system, inputs)?;
        Ok((state.untimed, Some(Clocks::new(state.now, (), state.times))))
    }

    /// Definition 4, one participant at a time. `foresee` is asked for the calls of those that make any.
    pub(super) fn take(
        &self,
        state: &GlobalState,
        when: Option<(&Clocks, Time)>,
        offer: &Offer,
        down: Option<&[Outcome]>,
        mut foresee: impl FnMut(ComponentId) -> Option<Vec<Outcome>>,
    ) -> Result<Vec<Arc<Effect>>, Failure> {
        let enabled = &offer.enabled;
        let mut take = || {
            let entered = self.on_calls(down, |down| {
                let inputs = Inputs { down: down.to_vec(), ..Inputs::default() };
                transfer(self.system, enabled, |component| &state[component], &inputs)
            })?;
            let effects = entered.into_iter().zip(&enabled.interaction.moves);
            let effects = effects.map(|((component, busy), step)| {
                Effect::new(self.system, state, when, step, busy, |busy, time| {
                    match self.complete(component, busy, time) {
                        Err(Failure::MissingInput(..)) => {
                            let calls = foresee(component);
                            (self.finish(component, busy, time, calls.as_deref()), true, calls)
                        }
                        finished => (finished, false, None),
                    }
                })
            });
            Ok(effects.collect())
        };
        if down.is_some() { take() } else { self.offers.effects(state, offer, take) }
    }

    /// A component's β step.
    pub(super) fn finish(
        &self,
        component: ComponentId,
        busy: &Busy,
        time: Option<&LocalTime>,
        calls: Option<&[Outcome]>,
    ) -> Finished {
        self.on_calls(calls, |outcomes| {
            let busy = Busy { outcomes: outcomes.to_vec(), ..busy.clone() };
            self.complete(component, &busy, time)
        })
    }

    pub(super) fn complete(
        &self,
        component: ComponentId,
        busy: &Busy,
        time: Option<&LocalTime>,
    ) -> Finished {
        let Some(time) = time else {
            return Ok((Arc::new(complete(self.system, component, busy)?), None));
        };
        let (ready, time) = timed::complete(self.system, component, busy, time)?;
        Ok((Arc::new(ready), Some(Arc::new(time))))
    }

    /// Runs an action on the recorded calls or, if there is no record, on what can be assumed.
    fn on_calls<T>(
        &self,
        recorded: Option<&[Outcome]>,
        run: impl Fn(&[Outcome]) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        match recorded {
            Some(outcomes) => run(outcomes),
            None => self.supply(Vec::new(), run).0,
        }
    }

    /// Runs an action, and gives each of its calls the next `spare` outcome of that function, or else
    /// one that can be assumed. Gives the result and those outcomes.
    pub(super) fn supply<T>(
        &self,
        mut spare: Vec<Outcome>,
        run: impl Fn(&[Outcome]) -> Result<T, Failure>,
    ) -> (Result<T, Failure>, Vec<Outcome>) {
        let mut result = run(&spare);
        let mut outcomes = Vec::new();
        match result {
            Ok(_) | Err(Failure::Model(_)) => return (result, spare),
            Err(_) if spare.is_empty() => {}
            Err(_) => result = run(&outcomes),
        }
        while let Err(Failure::MissingInput(owner, callee)) = result
            && outcomes.len() < MAX_ASSUMED_CALLS
        {
            let next = spare.iter().position(|outcome| outcome.callee == callee);
            let Some(outcome) =
                next.map(|it| spare.remove(it)).or_else(|| self.assumed(owner, callee))
            else {
                break;
            };
            outcomes.push(outcome);
            result = run(&outcomes);
        }
        (result, outcomes)
    }

    /// The outcome of an unrecorded call: a function with no result and nothing to change has only one.
    fn assumed(&self, owner: Owner, callee: Callee) -> Option<Outcome> {
        let model = &self.system.model;
        let is_printf = model.builtin(callee) == Some(Builtin::Printf);
        let (result, may_change) = match callee {
            Callee::Builtin(_) if is_printf => (None, false),
            Callee::Builtin(_) => return None,
            Callee::Declared(function) => {
                let function = &model.functions[function];
                let lends = function.parameters.iter().any(|parameter| !parameter.constant);
                (function.result, lends && function.builtin.is_none())
            }
        };
        if result.is_some() || may_change {
            let is_dropped =
                || matches!(owner, Owner::Component(it) if drops_result(self.system, it, callee));
            if !self.may_guess || (result.is_some() && !is_printf && !is_dropped()) {
                return None;
            }
            self.guessed.set(self.guessed.get().or(Some(callee)));
        }
        let result: Option<Value> = result.map(|ty| ty.zero());
        Some(Outcome { callee, effect: Ok(Returned { result, changed: Vec::new() }) })
    }

    pub(super) fn name(&self, component: ComponentId) -> &'a str {
        &self.system.components[component].name
    }

    /// What failed in a step, as a noun phrase.
    pub(super) fn describe_cause(&self, cause: &Cause) -> String {
        match cause {
            Cause::Model(error) => self.describe(&Failure::Model(error.clone())),
            Cause::Monitor(it, _) => {
                format!("an error in the monitor {}", self.properties[*it].name)
            }
        }
    }

    /// A failure, as a noun phrase.
    pub(super) fn describe(&self, failure: &Failure) -> String {
        let call = |owner: &Owner, callee: &Callee| {
            format!(
                "{} in {}",
                self.system.model.callee_name(*callee),
                self.system.owner_name(*owner)
            )
        };
        match failure {
            Failure::Model(error) => {
                format!("an error in {} ({})", self.system.owner_name(error.owner), error.fault)
            }
            Failure::MissingInput(owner, callee) => {
                format!("the outcome of a call of {}", call(owner, callee))
            }
            Failure::UnusedInput(owner, callee) => format!("a call of {}", call(owner, callee)),
        }
    }
}
