//! The specification of either kind of system, in the terms of the timed one.
//!
//! An untimed system is still checked against the paper's definitions. Its states stay at time 0
//! and have no clocks, and its interactions may fire at any instant.

use rvmt_spec::id::ComponentId;
use rvmt_spec::monitor::{AnyProperty, MonitorError, Time, Watch};
use rvmt_spec::semantics::{self, Answer, Enabled, Failure, Inputs, Origin, global, partial};
use rvmt_spec::system::System;
use rvmt_spec::timed::{self, GlobalState, Interval, PartialState, State};

#[derive(Clone, Copy)]
pub(super) struct Semantics<'a> {
    system: &'a System,
    is_timed: bool,
}

/// An interaction, and the instants at which it may fire.
pub(super) type Choice = (Enabled, Interval);

pub(super) fn timeless<S>(state: S) -> State<S> {
    State::new(Time(0), state, im::Vector::new())
}

impl<'a> Semantics<'a> {
    pub fn of(system: &'a System) -> Semantics<'a> {
        Semantics { system, is_timed: system.is_timed() }
    }

    pub fn initial(self, inputs: &Inputs) -> Result<GlobalState, Failure> {
        match self.is_timed {
            true => timed::global::initial(self.system, inputs),
            false => global::initial(self.system, inputs).map(timeless),
        }
    }

    /// What may fire. Where only one origin is wanted, that of the others may be left out.
    pub fn choices(
        self,
        state: &GlobalState,
        answers: &[Answer],
        wanted: Option<Origin>,
    ) -> Vec<Choice> {
        if self.is_timed {
            let outlook = timed::global::outlook(self.system, state, answers);
            return outlook.choices().into_iter().map(|(it, when)| (it.clone(), when)).collect();
        }
        let enabled = match wanted {
            Some(origin) => global::enabled_at(self.system, &state.untimed, answers, origin),
            None => global::enabled(self.system, &state.untimed, answers),
        };
        enabled.into_iter().map(|it| (it, Interval::ALWAYS)).collect()
    }

    pub fn fire(
        self,
        state: &GlobalState,
        enabled: &Enabled,
        at: Time,
        inputs: &Inputs,
    ) -> Result<GlobalState, Failure> {
        match self.is_timed {
            true => timed::global::fire(self.system, state, enabled, at, inputs),
            false => global::fire(self.system, &state.untimed, enabled, inputs).map(timeless),
        }
    }

    pub fn start(
        self,
        state: &PartialState,
        enabled: &Enabled,
        at: Time,
        inputs: &Inputs,
    ) -> Result<PartialState, Failure> {
        match self.is_timed {
            true => timed::partial::start(self.system, state, enabled, at, inputs),
            false => partial::start(self.system, &state.untimed, enabled, inputs).map(timeless),
        }
    }

    pub fn beta(
        self,
        state: &PartialState,
        id: ComponentId,
    ) -> Option<Result<PartialState, Failure>> {
        match self.is_timed {
            true => timed::partial::beta(self.system, state, id),
            false => partial::beta(self.system, &state.untimed, id).map(|it| it.map(timeless)),
        }
    }

    /// What a property reads.
    pub fn observed(self, state: &GlobalState) -> semantics::GlobalState {
        if self.is_timed { timed::observed(self.system, state) } else { state.untimed.clone() }
    }

    pub fn watch(self, property: &AnyProperty, state: &GlobalState) -> Result<Watch, MonitorError> {
        match self.is_timed {
            true => Watch::start_timed(self.system, property, state),
            false => Watch::start_with(property, &state.untimed, self.system.arithmetic),
        }
    }

    pub fn watch_step(
        self,
        watch: &Watch,
        enabled: &Enabled,
        after: &GlobalState,
    ) -> Result<Watch, MonitorError> {
        match self.is_timed {
            true => watch.step_timed(self.system, enabled, after),
            false => watch.step(self.system, enabled, &after.untimed),
        }
    }
}
