//! A log as the monitors with the same `per` see it.

use super::input::Input;
use super::instance::{self, Shard};
use super::keys::{KeyId, Keys};
use super::name;
use super::record::Record;
use super::state::{Datum, State};
use crate::source::Diagnostic;
use rvmt_spec::id::VarId;
use rvmt_spec::model::Value;
use std::collections::HashMap;

pub(super) struct View {
    pub per: Option<KeyId>,
    /// Whether a key that a record leaves out keeps its value.
    pub keeps: bool,
    pub shard: Option<Shard>,
    /// Whether anyone asks for `assigned`.
    pub tracks_relevance: bool,
    /// Whether the last record was for these monitors.
    pub observes: bool,
    /// The value of `per` in that record, as JSON.
    pub key: String,
    /// Whether any record had one, in whatever shard.
    pub had_key: bool,
    /// The values that each other key keeps.
    kept: HashMap<Box<str>, Box<[Datum]>>,
    pub state: State,
    pub values: Vec<Option<Value>>,
    pub changed: Vec<VarId>,
    pub assigned: Vec<VarId>,
}

impl View {
    pub(super) fn new(per: Option<KeyId>, keeps: bool, keys: &Keys, inputs: &[Input]) -> View {
        let state = State::new(keys);
        View {
            per,
            keeps,
            shard: None,
            tracks_relevance: false,
            observes: false,
            key: String::new(),
            had_key: false,
            kept: HashMap::new(),
            values: inputs.iter().map(|input| input.value(&state)).collect(),
            state,
            changed: Vec::new(),
            assigned: Vec::new(),
        }
    }

    /// Reads a record, if it is for these monitors. An error has no place yet.
    #[inline]
    pub(super) fn read(
        &mut self,
        record: &Record,
        keys: &Keys,
        inputs: &[Input],
    ) -> Result<(), Diagnostic> {
        self.ignore();
        let keeps = self.keeps && !record.is_whole;
        if let Some(per) = self.per {
            if !self.choose_instance(per, record, keys)? {
                return Ok(());
            }
            self.read_own(record, keys, keeps);
        } else {
            self.state.read(record, keys, keeps);
        }
        self.observes = true;
        if !self.state.changed.is_empty() {
            self.update_values(keys, inputs);
        }
        if self.tracks_relevance {
            self.find_assigned(keys, inputs);
        }
        Ok(())
    }

    /// Whether nothing but the values of its inputs is taken from a record.
    #[inline]
    pub(super) fn is_plain(&self) -> bool {
        self.per.is_none() && !self.tracks_relevance
    }

    /// Leaves the record to other monitors.
    #[inline]
    pub(super) fn ignore(&mut self) {
        self.observes = false;
        self.changed.clear();
        self.assigned.clear();
    }

    #[inline(never)]
    fn update_values(&mut self, keys: &Keys, inputs: &[Input]) {
        while let Some(key) = self.state.changed.pop() {
            for &input in &keys[key].readers {
                let old = &mut self.values[input];
                let differs = match (&inputs[input], self.state.datum(key), &mut *old) {
                    (
                        Input::Name(name),
                        Datum::Scalar(Value::Bool(new)),
                        Some(Value::Bool(old)),
                    ) if name.keys[0] == key => std::mem::replace(old, *new) != *new,
                    (input, ..) => std::mem::replace(old, input.value(&self.state)) != *old,
                };
                if differs {
                    self.changed.push(input);
                }
            }
        }
    }

    /// Says whether the record has a key of this shard.
    #[inline(never)]
    fn choose_instance(
        &mut self,
        per: KeyId,
        record: &Record,
        keys: &Keys,
    ) -> Result<bool, Diagnostic> {
        let Some(field) = record.find(per) else { return Ok(false) };
        instance::spell(record, field, &mut self.key).map_err(|what| {
            let name = name::quoted(&name::spelled(&keys.dotted_name(per)));
            Diagnostic::new(format!("the key {name} is {what}, not a number or a string"))
        })?;
        self.had_key = true;
        let is_own = self.shard.is_none_or(|shard| shard.has(&self.key));
        if !is_own {
            self.state.see(record);
        }
        Ok(is_own)
    }

    /// Reads a record with nothing but the values of its own key's earlier records.
    #[inline(never)]
    fn read_own(&mut self, record: &Record, keys: &Keys, keeps: bool) {
        if keeps {
            let kept = self.kept.entry(self.key.as_str().into()).or_default();
            self.state.restore(kept);
            self.state.read(record, keys, true);
            *kept = self.state.saved();
        } else {
            self.state.read(record, keys, false);
        }
    }

    #[inline(never)]
    fn find_assigned(&mut self, keys: &Keys, inputs: &[Input]) {
        let is_witness = self.state.given.iter().any(|&key| keys[key].in_witness);
        let mut changed = if is_witness { self.changed.clone() } else { Vec::new() };
        changed.sort_unstable();
        for key in self.state.given.iter().map(|&key| &keys[key]) {
            self.assigned.extend(key.readers.iter().filter(|&&input| match &inputs[input] {
                Input::Fired(..) => self.values[input] == Some(Value::Bool(true)),
                Input::Given(_) => false,
                _ => !key.in_witness || changed.binary_search(&input).is_ok(),
            }));
        }
    }
}
