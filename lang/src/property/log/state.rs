//! What each key holds after the records so far.

use super::keys::{KeyId, Keys};
use super::record::{Field, Record, ValueKind};
use rvmt_spec::id::with_ids;
use rvmt_spec::model::{Float, Value};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Datum {
    #[default]
    Absent,
    Null,
    Scalar(Value),
    /// A number that fits neither an `int` nor, with a point or an exponent, a `float`.
    Huge,
    /// In JSON.
    Array(Box<str>),
    Object,
}

pub(super) struct State {
    cells: Vec<Cell>,
    /// The number of records so far.
    now: u64,
    /// The keys to which the last record gave a value, or from which it took one through a parent.
    pub given: Vec<KeyId>,
    given_before: Vec<KeyId>,
    /// The keys that have changed since their user emptied this list.
    pub changed: Vec<KeyId>,
}

#[derive(Clone, Default)]
struct Cell {
    datum: Datum,
    /// The last record that had the key, or 0.
    given_by: u64,
    was_seen: bool,
}

impl State {
    pub(super) fn new(keys: &Keys) -> State {
        let (given, given_before, changed) = Default::default();
        State { cells: vec![Cell::default(); keys.count()], now: 0, given, given_before, changed }
    }

    #[inline]
    pub(super) fn datum(&self, key: KeyId) -> &Datum {
        &self.cells[key].datum
    }

    /// Whether any record had the key.
    pub(super) fn was_seen(&self, key: KeyId) -> bool {
        self.cells[key].was_seen || self.cells[key].given_by > 0
    }

    /// Notes the keys of a record that is for another shard.
    pub(super) fn see(&mut self, record: &Record) {
        record.fields.iter().for_each(|field| self.cells[field.key].was_seen = true);
    }

    /// Stores a record's values. The keys that it leaves out keep theirs only if `keeps` says so.
    #[inline(always)]
    pub(super) fn read(&mut self, record: &Record, keys: &Keys, keeps: bool) {
        self.now += 1;
        if !keeps {
            std::mem::swap(&mut self.given, &mut self.given_before);
        }
        self.given.clear();
        for &field in record.fields {
            let key = &keys[field.key];
            if !key.children.is_empty() {
                self.replace_children(field, keys);
            } else if key.readers.is_empty() {
                continue;
            }
            let cell = &mut self.cells[field.key];
            cell.given_by = self.now;
            self.given.push(field.key);
            if cell.datum.update(record, field) {
                self.changed.push(field.key);
            }
        }
        if !keeps {
            self.forget_others();
        }
    }

    /// Every datum, for [`State::restore`].
    pub(super) fn saved(&self) -> Box<[Datum]> {
        self.cells.iter().map(|cell| cell.datum.clone()).collect()
    }

    /// Goes back to saved data, or to none.
    pub(super) fn restore(&mut self, saved: &[Datum]) {
        for (key, index) in with_ids(0..self.cells.len()) {
            self.set(key, saved.get(index).unwrap_or(&Datum::Absent));
        }
    }

    #[inline(never)]
    fn forget_others(&mut self) {
        while let Some(key) = self.given_before.pop() {
            if self.cells[key].given_by != self.now {
                self.set(key, &Datum::Absent);
            }
        }
    }

    /// An object keeps the children that it leaves out. Any other value takes them away, except
    /// those that the same record gives as dotted keys. Of a key that is given twice, the last counts.
    #[inline(never)]
    fn replace_children(&mut self, field: Field, keys: &Keys) {
        let is_repeated = self.cells[field.key].given_by == self.now;
        if field.kind != ValueKind::Object || is_repeated {
            self.take_away_below(field.key, is_repeated, keys);
        }
    }

    fn take_away_below(&mut self, parent: KeyId, is_repeated: bool, keys: &Keys) {
        for &key in keys[parent].children.values() {
            if (is_repeated || self.cells[key].given_by != self.now)
                && self.set(key, &Datum::Absent)
            {
                self.given.push(key);
            }
            self.take_away_below(key, is_repeated, keys);
        }
    }

    /// Says whether that is a change.
    fn set(&mut self, key: KeyId, datum: &Datum) -> bool {
        let differs = self.cells[key].datum != *datum;
        if differs {
            self.cells[key].datum = datum.clone();
            self.changed.push(key);
        }
        differs
    }
}

impl Datum {
    pub(super) fn is_null_or_absent(&self) -> bool {
        matches!(self, Datum::Absent | Datum::Null)
    }

    /// Says whether that is a change.
    #[inline(always)]
    fn update(&mut self, record: &Record, field: Field) -> bool {
        match (&mut *self, field.kind) {
            (Datum::Scalar(Value::Bool(old)), ValueKind::False | ValueKind::True) => {
                let new = field.kind == ValueKind::True;
                std::mem::replace(old, new) != new
            }
            _ => self.replace(record, field),
        }
    }

    #[inline(never)]
    fn replace(&mut self, record: &Record, field: Field) -> bool {
        let new = match (field.kind, &*self) {
            (ValueKind::Text, Datum::Scalar(Value::String(old)))
                if old.as_bytes() == record.bytes(field) =>
            {
                return false;
            }
            (ValueKind::Null, _) => Datum::Null,
            (ValueKind::False | ValueKind::True, _) => {
                Datum::Scalar(Value::Bool(field.kind == ValueKind::True))
            }
            (ValueKind::Number, _) => {
                number(&record.text(field)).map_or(Datum::Huge, Datum::Scalar)
            }
            (ValueKind::Text | ValueKind::Escaped, _) => {
                Datum::Scalar(Value::String(record.text(field).into()))
            }
            (ValueKind::Array, _) => Datum::Array(record.text(field).into()),
            (ValueKind::Object, _) => Datum::Object,
        };
        std::mem::replace(self, new) != *self
    }
}

fn number(text: &str) -> Option<Value> {
    text.parse().ok().map(Value::Int).or_else(|| {
        let real = text.contains(['.', 'e', 'E']).then(|| text.parse::<f64>().ok())??;
        real.is_finite().then_some(Value::Float(Float(real)))
    })
}
