//! What one monitor reads of a log.

use super::format::Records;
use super::input::Input;
use super::scope::LogScope;
use super::state::Datum;
use super::view::View;
use super::{lack, name};
use crate::property::token;
use crate::source::Diagnostic;
use itertools::Itertools;
use rvmt_spec::id::VarId;
use rvmt_spec::model::Value;
use rvmt_spec::monitor::{Observe, Property};

/// The inputs of one monitor after the last record.
#[derive(Clone, Copy)]
pub struct Reading<'l, 'a> {
    pub(super) view: &'l View,
    pub(super) scope: &'l LogScope,
    pub(super) records: &'l Records<'a>,
}

/// What a witness does not tell, although a property asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caveat {
    /// Which steps assign a variable without changing it.
    Assignments,
    /// The last port of any component that is asked about.
    Ports,
}

/// A key that no record has had.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unseen {
    /// In backticks.
    pub name: String,
    /// Which key may have been meant.
    pub advice: Option<String>,
}

impl<'l> Reading<'l, '_> {
    /// If the last record is for this monitor, the value of its key as JSON, or `""` if it needs none.
    #[inline]
    pub fn key(self) -> Option<&'l str> {
        self.view.observes.then_some(&self.view.key)
    }

    /// The value of each input, if it has one.
    #[inline]
    pub fn values(self) -> &'l [Option<Value>] {
        &self.view.values
    }

    /// The inputs whose value the last record changed.
    #[inline]
    pub fn changed(self) -> &'l [VarId] {
        &self.view.changed
    }

    /// The inputs that make the last record relevant, for a monitor that observes only such records.
    #[inline]
    pub fn assigned(self) -> &'l [VarId] {
        &self.view.assigned
    }

    /// The error for reading an input that has no value.
    pub fn missing<L>(self, input: VarId, property: &Property<VarId, L>) -> Diagnostic {
        let (input, state) = (&self.scope.inputs[input], &self.view.state);
        let lacking = input.lacking(state);
        let cause = lack::cause(input, lacking, state, &self.scope.keys);
        let error = self.records.diagnostic(format!("monitor `{}`: {cause}", property.name));
        let text = &lacking.text;
        let events = &property.events;
        let error = match lacking.datum(state) {
            Datum::Absent | Datum::Null => error.with_help(format!(
                "test for it with {}, or pass --missing absent for a log of events",
                name::quoted(&format!("{text} == null"))
            )),
            Datum::Array(_) => {
                error.with_help(format!("read an item, as in {text}[0], or len({text})"))
            }
            _ => error,
        };
        let is_event = &mut |name: &str| events.iter().any(|event| event.name == name);
        match token::hint(text, is_event).or_else(|| name::advice(text, &self.records.names())) {
            _ if self.has_seen(input) => error,
            Some(advice) => error.with_help(advice),
            None => error.with_suggestion(text, events.iter().map(|event| &event.name)),
        }
    }

    /// Why the verdicts on the records so far may differ from those of the run that wrote them.
    pub fn caveat<L>(self, property: &Property<VarId, L>) -> Option<Caveat> {
        let (inputs, state) = (&self.scope.inputs, &self.view.state);
        if property
            .reads()
            .into_iter()
            .any(|&input| lack::lacks_port(&inputs[input], inputs, state))
        {
            return Some(Caveat::Ports);
        }
        let is_relevant = property.observe == Observe::Relevant;
        (is_relevant && lack::is_witness(state, &self.scope.keys)).then_some(Caveat::Assignments)
    }

    /// Whether the monitor checks only some of its keys.
    pub fn is_sharded(self) -> bool {
        self.view.per.is_some() && self.view.shard.is_some()
    }

    /// The monitor's own key, if no record has had it.
    pub fn unseen_key(self) -> Option<Unseen> {
        let per = self.view.per.filter(|_| !self.view.had_key)?;
        Some(self.unseen(&name::spelled(&self.scope.keys.dotted_name(per))))
    }

    /// In a log of events, where that is no error, the keys that the monitor reads and that none of
    /// its records has had. Those that it tests for absence are left out. Also says if these are all.
    pub fn unseen_inputs<L>(self, property: &Property<VarId, L>) -> (Vec<Unseen>, bool) {
        let read = property.reads().into_iter().map(|&input| &self.scope.inputs[input]);
        let (optional, needed): (Vec<_>, Vec<_>) = read.partition(|it| it.is_about_absence());
        let is_unseen = |input: &&Input| {
            let is_optional = optional.iter().any(|it| it.subject().keys == input.subject().keys);
            !self.view.keeps && !is_optional && !self.has_seen(input)
        };
        let names = needed.iter().copied().filter(is_unseen).map(|input| &input.subject().text);
        let unseen: Vec<Unseen> = names.unique().map(|name| self.unseen(name)).collect();
        let is_all = !unseen.is_empty() && optional.is_empty() && needed.iter().all(is_unseen);
        (unseen, is_all)
    }

    fn has_seen(self, input: &Input) -> bool {
        input.keys().into_iter().any(|key| self.view.state.was_seen(key))
    }

    fn unseen(self, name: &str) -> Unseen {
        Unseen::new(name, self.records)
    }
}

impl Unseen {
    pub(super) fn new(name: &str, records: &Records) -> Unseen {
        Unseen { name: name::quoted(name), advice: name::advice(name, &records.names()) }
    }
}
