//! A property watching a global trace.

use super::{
    AnyLogic, AnyProperty, BoundKind, Clock, Letter, MonitorError, NamedEvent, Observable, Observe,
    Property, Standing, Time, TimedReader,
};
use crate::id::{ComponentId, PortId, with_ids};
use crate::model::{Arithmetic, Model, Value};
use crate::semantics::{Enabled, GlobalState, Origin, constant_value, may_assign};
use crate::system::System;
use crate::timed;
use std::collections::BTreeSet;
use std::sync::Arc;

/// One property after a prefix of a global trace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Watch {
    subject: Arc<Subject>,
    history: History,
    reader: TimedReader,
    standing: Standing,
}

#[derive(Debug, PartialEq, Eq)]
struct Subject {
    property: AnyProperty,
    arithmetic: Arithmetic,
    reads: BTreeSet<Observable>,
    /// The components whose place or last port it reads.
    followed: BTreeSet<ComponentId>,
}

/// What an event can read of the trace besides its last state.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct History {
    steps: u64,
    origin: Option<Origin>,
    last_ports: im::OrdMap<ComponentId, PortId>,
}

impl Watch {
    /// The watch after the initial state, which is step 0. Bounds count observed steps.
    pub fn start<L: Clone + Into<AnyLogic>>(
        property: &Property<Observable, L>,
        initial: &GlobalState,
    ) -> Result<Watch, MonitorError> {
        Watch::start_with(property, initial, Arithmetic::Checked)
    }

    /// The same for a system with this arithmetic.
    pub fn start_with<L: Clone + Into<AnyLogic>>(
        property: &Property<Observable, L>,
        initial: &GlobalState,
        arithmetic: Arithmetic,
    ) -> Result<Watch, MonitorError> {
        Watch::start_by(Clock::Steps, &property.clone().into_any(), initial, arithmetic)
    }

    /// The same for a timed system. Bounds with a unit count its time.
    pub fn start_timed(
        system: &System,
        property: &AnyProperty,
        initial: &timed::GlobalState,
    ) -> Result<Watch, MonitorError> {
        let has_unit = property.logic.bound_kind() == Some(BoundKind::Duration);
        let clock = if has_unit { Clock::Time } else { Clock::Steps };
        Watch::start_by(clock, property, &timed::observed(system, initial), system.arithmetic)
    }

    fn start_by(
        clock: Clock,
        property: &AnyProperty,
        initial: &GlobalState,
        arithmetic: Arithmetic,
    ) -> Result<Watch, MonitorError> {
        let history = History::default();
        let subject = Arc::new(Subject::new(property, arithmetic));
        let letter = history.letter(&subject, initial)?;
        let reader = TimedReader::start(&property.logic, clock, &letter, Time(0))?;
        let standing = Standing { verdict: reader.verdict(), step: 0 };
        Ok(Watch { subject, history, reader, standing })
    }

    /// The watch after one more step, which fired `enabled` and led to `after`.
    pub fn step(
        &self,
        system: &System,
        enabled: &Enabled,
        after: &GlobalState,
    ) -> Result<Watch, MonitorError> {
        self.step_at(Time(0), system, enabled, after)
    }

    /// The same in a timed system. Time passes in a step that it does not observe, too.
    pub fn step_timed(
        &self,
        system: &System,
        enabled: &Enabled,
        after: &timed::GlobalState,
    ) -> Result<Watch, MonitorError> {
        self.step_at(after.now, system, enabled, &timed::observed(system, after))
    }

    fn step_at(
        &self,
        now: Time,
        system: &System,
        enabled: &Enabled,
        after: &GlobalState,
    ) -> Result<Watch, MonitorError> {
        let history = self.history.after(system, enabled, &self.subject.followed);
        if self.standing.verdict.is_final() {
            return Ok(Watch { history, ..self.clone() });
        }
        let reader = match self.subject.observes(system, enabled) {
            true => self.reader.step(&history.letter(&self.subject, after)?, now)?,
            false => self.reader.pass(now)?,
        };
        let standing = match reader.verdict() {
            same if same == self.standing.verdict => self.standing,
            verdict => Standing { verdict, step: history.steps },
        };
        Ok(Watch { subject: self.subject.clone(), history, reader, standing })
    }

    /// The verdict so far, and the step at which it last changed.
    pub fn standing(&self) -> Standing {
        self.standing
    }

    /// Whether two watches of one property give the same verdicts on all further steps.
    pub fn agrees(&self, other: &Watch) -> bool {
        (&self.reader, &self.history.last_ports) == (&other.reader, &other.history.last_ports)
    }

    /// The value of something that the property reads, given the last state of the trace, or what
    /// is [`timed::observed`] of it.
    pub fn value(&self, observable: Observable, state: &GlobalState) -> Value {
        self.history.value(observable, state)
    }
}

impl Subject {
    fn new(property: &AnyProperty, arithmetic: Arithmetic) -> Subject {
        let reads: BTreeSet<Observable> = property.reads().into_iter().copied().collect();
        let followed = reads
            .iter()
            .filter(|read| !matches!(read, Observable::Variable(..)))
            .filter_map(|read| read.component())
            .collect();
        Subject { property: property.clone(), arithmetic, reads, followed }
    }

    fn observes(&self, system: &System, enabled: &Enabled) -> bool {
        let is_read =
            |(component, variable)| self.reads.contains(&Observable::Variable(component, variable));
        self.property.observe == Observe::Every
            || self.reads.contains(&Observable::Fired(enabled.interaction.origin))
            || enabled.interaction.moves.iter().any(|step| self.followed.contains(&step.component))
            || may_assign(system, enabled).into_iter().any(is_read)
    }
}

impl History {
    fn after(&self, system: &System, enabled: &Enabled, kept: &BTreeSet<ComponentId>) -> History {
        let moves = enabled.interaction.moves.iter().filter(|step| kept.contains(&step.component));
        History {
            steps: self.steps + 1,
            origin: Some(enabled.interaction.origin),
            last_ports: moves.fold(self.last_ports.clone(), |ports, step| {
                ports.update(step.component, step.port(system))
            }),
        }
    }

    fn value(&self, observable: Observable, state: &GlobalState) -> Value {
        match observable {
            Observable::Variable(component, variable) => state[component].vars[variable].clone(),
            Observable::At(component, place) => {
                Value::Bool(state[component].marking.contains(&place))
            }
            Observable::LastPort(component, port) => {
                Value::Bool(self.last_ports.get(&component) == Some(&port))
            }
            Observable::Fired(origin) => Value::Bool(self.origin == Some(origin)),
        }
    }

    fn letter(&self, subject: &Subject, state: &GlobalState) -> Result<Letter, MonitorError> {
        subject.property.letter(subject.arithmetic, &|read| self.value(*read, state))
    }
}

impl AnyProperty {
    /// The events that hold where `read` gives the value of each observable.
    pub fn letter(
        &self,
        arithmetic: Arithmetic,
        read: &dyn Fn(&Observable) -> Value,
    ) -> Result<Letter, MonitorError> {
        let model = &Model::default();
        let evaluate =
            |it: &NamedEvent| constant_value(model, arithmetic, &[], &it.condition, read);
        let if_it_holds = |(id, event): (_, &NamedEvent)| match evaluate(event) {
            Ok(value) => (value == Value::Bool(true)).then_some(Ok(id)),
            Err(fault) => Some(Err(MonitorError::Event(id, fault))),
        };
        with_ids(&self.events).filter_map(if_it_holds).collect()
    }
}
