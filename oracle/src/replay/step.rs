//! Takes one step in the specification, on the external results that a recording gives.

use super::Cause;
use super::offers::{Offer, Offers};
use crate::priorities::read_by_rules;
use rvmt_spec::id::{ComponentId, PortId};
use rvmt_spec::model::{Builtin, Callee, Value};
use rvmt_spec::monitor::AnyProperty;
use rvmt_spec::semantics::{
    Busy, Failure, GlobalState, Inputs, Outcome, Owner, Ready, Returned, complete, global, transfer,
};
use rvmt_spec::system::System;
use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The most unrecorded calls that are assumed in one action. Each costs another run of it.
const MAX_ASSUMED_CALLS: usize = 1000;

/// What stays the same throughout a replay.
pub(super) struct Context<'a> {
    pub system: &'a System,
    pub properties: &'a [AnyProperty],
    pub offers: Offers<'a>,
    /// The components that guards of priority rules read. Only they can close a cycle.
    pub read_by_rules: BTreeSet<ComponentId>,
    /// Whether an unrecorded call that could have an effect is taken to have none.
    may_guess: bool,
    /// The first function for which that was done.
    pub guessed: Cell<Option<Callee>>,
}

/// What a step does to one participant.
#[derive(Clone, Debug)]
pub(super) struct Effect {
    pub component: ComponentId,
    pub port: PortId,
    pub before: Arc<Ready>,
    pub busy: Busy,
    pub makes_calls: bool,
    /// The recorded outcomes from which `after` follows.
    pub calls: Option<Vec<Outcome>>,
    pub after: Result<Arc<Ready>, Failure>,
}

impl<'a> Context<'a> {
    pub(super) fn new(system: &'a System, properties: &'a [AnyProperty], may_guess: bool) -> Self {
        let (offers, read_by_rules) = (Offers::new(system), read_by_rules(system));
        Context { system, properties, offers, read_by_rules, may_guess, guessed: Cell::new(None) }
    }

    /// The initial state, given the calls that `init` lines record, and all calls on which it rests.
    pub(super) fn initial(&self, recorded: &Inputs) -> (Result<GlobalState, Failure>, Inputs) {
        let mut inputs = recorded.clone();
        for _ in 0..MAX_ASSUMED_CALLS {
            let state = global::initial(self.system, &inputs);
            let Err(Failure::MissingInput(Owner::Component(caller), callee)) = state else {
                return (state, inputs);
            };
            match self.assumed(callee).filter(|_| !recorded.components.contains_key(&caller)) {
                Some(outcome) => inputs.components.entry(caller).or_default().push(outcome),
                None => return (state, inputs),
            }
        }
        (global::initial(self.system, &inputs), inputs)
    }

    /// Definition 4, one participant at a time. `foresee` is asked for the calls of those that make any.
    pub(super) fn take(
        &self,
        state: &GlobalState,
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
                let (mut calls, mut after) =
                    (None, complete(self.system, component, &busy).map(Arc::new));
                let makes_calls = matches!(after, Err(Failure::MissingInput(..)));
                if makes_calls {
                    calls = foresee(component);
                    after = self.finish(component, &busy, calls.as_deref());
                }
                let (port, before) = (step.port(self.system), state[component].clone());
                Arc::new(Effect { component, port, before, busy, makes_calls, calls, after })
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
        calls: Option<&[Outcome]>,
    ) -> Result<Arc<Ready>, Failure> {
        self.on_calls(calls, |outcomes| {
            let busy = Busy { outcomes: outcomes.to_vec(), ..busy.clone() };
            complete(self.system, component, &busy).map(Arc::new)
        })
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
        while let Err(Failure::MissingInput(_, callee)) = result
            && outcomes.len() < MAX_ASSUMED_CALLS
        {
            let next = spare.iter().position(|outcome| outcome.callee == callee);
            let Some(outcome) = next.map(|it| spare.remove(it)).or_else(|| self.assumed(callee))
            else {
                break;
            };
            outcomes.push(outcome);
            result = run(&outcomes);
        }
        (result, outcomes)
    }

    /// The outcome of an unrecorded call: a function with no result and nothing to change has only one.
    fn assumed(&self, callee: Callee) -> Option<Outcome> {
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
            if !self.may_guess || (result.is_some() && !is_printf) {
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
