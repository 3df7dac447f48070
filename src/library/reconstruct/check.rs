//! One property on the witness of a program.

use super::closures::Step;
use crate::library::{Error, Monitor};
use rvmt_impl::monitor::SharedMachine;
use rvmt_impl::monitor::keyed::Keyed;
use rvmt_lang::property::{PropertySource, describe_any};
use rvmt_lang::source::read_text;
use rvmt_run::explanation::{Finding, Record};
use rvmt_spec::id::{EventId, Id, VarId};
use rvmt_spec::model::{Float, Type, Value};
use rvmt_spec::monitor::{AnyProperty, BoundKind, Clock, MonitorError, Observe, Standing, Time};
use rvmt_spec::semantics::evaluate;
use std::collections::VecDeque;
use std::path::PathBuf;

pub(super) struct Attached {
    pub source: Source,
    pub per: Option<String>,
}

pub(super) enum Source {
    File(PathBuf),
    Text(PropertySource),
}

pub(super) struct Check {
    property: AnyProperty<VarId>,
    /// The index and the name of its key.
    per: Option<(usize, String)>,
    pub clock: Clock,
    /// What it reads, in order, with the names.
    reads: Vec<(VarId, String)>,
    /// The value of each name that it reads, as last read.
    values: Vec<Value>,
    letter: Vec<u64>,
    instances: Keyed<Record>,
}

impl Check {
    pub fn new(
        attached: &Attached,
        names: &[(String, Type)],
        keys: &[String],
        has_time: bool,
    ) -> Result<Check, Error> {
        let source = match &attached.source {
            Source::File(path) => PropertySource::File {
                name: path.display().to_string(),
                text: read_text(path).map_err(Error::input)?,
            },
            Source::Text(source) => source.clone(),
        };
        let parse = |clock| source.over_names(names, clock).map_err(Error::input);
        let mut parsed = parse(Clock::Time)?;
        let has_units = parsed.property.logic.bound_kind() == Some(BoundKind::Duration);
        let clock = if has_units { Clock::Time } else { Clock::Steps };
        if !has_units {
            parsed = parse(clock)?;
        }
        let property = parsed.property;
        let refusal = |cause: &str| Error::Input(format!("monitor `{}`: {cause}", property.name));
        if has_units && !has_time {
            return Err(refusal("its bounds have units, so give the time with `.time(..)`"));
        }
        let find = |name: String| match keys.iter().position(|key| *key == name) {
            Some(index) => Ok((index, name)),
            None => Err(refusal(&format!("give its key with `.key({name:?}, ..)`"))),
        };
        let per = attached.per.clone().or(parsed.per).map(find).transpose()?;
        let compile = if per.is_some() { SharedMachine::new } else { SharedMachine::single };
        let machine = compile(&property.logic, property.events.len(), clock)
            .map_err(|error| refusal(&error.to_string()))?;
        Ok(Check {
            instances: if per.is_some() { Keyed::per_key(machine) } else { Keyed::single(machine) },
            reads: property.reads().into_iter().map(|&it| (it, names[it].0.clone())).collect(),
            values: names.iter().map(|(_, ty)| ty.zero()).collect(),
            letter: vec![0; property.events.len().div_ceil(64).max(1)],
            property,
            per,
            clock,
        })
    }

    /// Reads one state, and adds the violations that it shows. An error is the cause, in words.
    pub fn read(
        &mut self,
        step: &mut dyn Step,
        time: Option<Time>,
        found: &mut VecDeque<Finding>,
    ) -> Result<(), String> {
        let (number, time) = (step.number(), time.filter(|_| self.clock == Clock::Time));
        let result = match (self.observe(step)?, time) {
            (Some(key), _) => self.spell().and_then(|()| {
                let record = || record(&self.reads, step);
                self.instances.read(number, time, &key, &self.letter, record).map(drop)
            }),
            (None, Some(time)) => self.instances.pass(number, time),
            (None, None) => Ok(()),
        };
        if self.instances.has_violations() {
            let per = self.per.as_ref().map(|(_, name)| &**name);
            let last = record(&self.reads, step);
            let explain = |it| Finding::violation(&self.property.name, per, it, last.clone());
            found.extend(self.instances.take_violations().map(explain));
        }
        result.map_err(|error| describe_any(&error, &self.property))
    }

    /// Takes the values of a step, and gives its key if an instance observes it.
    fn observe(&mut self, step: &mut dyn Step) -> Result<Option<String>, String> {
        let is_final = self.instances.standing().is_some_and(|it| it.verdict.is_final());
        let key = match &self.per {
            Some((key, _)) => step.key(*key),
            None => (!is_final).then(String::new),
        };
        let Some(key) = key else { return Ok(None) };
        let mut is_observed = self.property.observe == Observe::Every
            || self.per.is_some()
            || !self.instances.has_read();
        for (input, name) in &self.reads {
            let value = step.value(input.index());
            if matches!(value, Value::Float(Float(number)) if !number.is_finite()) {
                return Err(format!("monitor `{}`: `{name}` is {value}", self.property.name));
            }
            is_observed = is_observed
                || value != self.values[*input]
                || value == Value::Bool(true) && name.starts_with("fired(");
            self.values[*input] = value;
        }
        Ok(is_observed.then_some(key))
    }

    /// Evaluates the events.
    fn spell(&mut self) -> Result<(), MonitorError> {
        self.letter.fill(0);
        for (index, event) in self.property.events.iter().enumerate() {
            let value = evaluate(&event.condition, |input| self.values[*input].clone())
                .map_err(|fault| MonitorError::Event(EventId::new(index), fault))?;
            self.letter[index / 64] |= u64::from(value == Value::Bool(true)) << (index % 64);
        }
        Ok(())
    }

    /// There is no verdict until an instance has read a state.
    pub fn standing(&self) -> Option<Monitor> {
        let Standing { verdict, step } = self.instances.standing()?;
        let name = self.property.name.clone();
        self.instances.has_read().then_some(Monitor { name, verdict, step })
    }

    pub fn waiting(&self) -> Vec<Finding> {
        let per = self.per.as_ref().map(|(_, name)| &**name);
        let explain = |it| Finding::waiting(&self.property.name, per, &it);
        self.instances.waiting().into_iter().map(explain).collect()
    }
}

fn record(reads: &[(VarId, String)], step: &mut dyn Step) -> Record {
    let text = step.description().unwrap_or_else(|| {
        let values = reads.iter().map(|(it, name)| format!("{name} = {}", step.value(it.index())));
        values.collect::<Vec<_>>().join(", ")
    });
    Record::new(step.number(), None, text)
}
