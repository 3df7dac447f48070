//! What an event asks of a log, and the answer in a state.

use super::format::json;
use super::keys::KeyId;
use super::record::unquoted;
use super::state::{Datum, State};
use crate::property::condition::{Aspect, Query};
use rvmt_spec::model::Value;

/// A name, and the keys that may spell it. The first that has a value counts.
#[derive(Clone)]
pub(super) struct Name {
    pub text: String,
    pub keys: Vec<KeyId>,
}

#[derive(Clone)]
pub(super) enum Input {
    Name(Name),
    Is(Box<Comparison>),
    Fired(Name, String),
    Query(Name, Query),
    /// Whether another input has a value, or lacks one for a worse reason than a missing key.
    Given(Box<Input>),
}

/// `component.loc == word` or `component.port == word`.
#[derive(Clone)]
pub(super) struct Comparison {
    /// The component's `at` and `port` in a witness.
    pub in_witness: [KeyId; 2],
    pub aspect: Aspect,
    pub subject: Name,
    /// The word as the name of a key. It has no keys if it is in quotes.
    pub word: Name,
}

impl Name {
    #[inline]
    pub(super) fn datum<'a>(&self, state: &'a State) -> &'a Datum {
        let mut data = self.keys.iter().map(|&key| state.datum(key));
        data.find(|datum| !matches!(datum, Datum::Absent)).unwrap_or(&Datum::Absent)
    }
}

impl Input {
    #[inline]
    pub(super) fn value(&self, state: &State) -> Option<Value> {
        match self {
            Input::Name(name) => match name.datum(state) {
                Datum::Scalar(value) => Some(value.clone()),
                _ => None,
            },
            Input::Is(comparison) => comparison.holds(state).map(Value::Bool),
            Input::Fired(name, word) => spells(name.datum(state), word).map(Value::Bool),
            Input::Query(name, query) => answer(*query, name.datum(state)),
            Input::Given(input) => Some(Value::Bool(input.is_given(state))),
        }
    }

    /// The name on which its value rests first.
    pub(super) fn subject(&self) -> &Name {
        match self {
            Input::Name(name) | Input::Fired(name, _) | Input::Query(name, _) => name,
            Input::Is(comparison) => &comparison.subject,
            Input::Given(input) => input.subject(),
        }
    }

    /// The name that keeps it from having a value.
    pub(super) fn lacking(&self, state: &State) -> &Name {
        match self {
            Input::Is(it)
                if matches!(it.subject.datum(state), Datum::Scalar(_))
                    && !it.word.keys.is_empty() =>
            {
                &it.word
            }
            _ => self.subject(),
        }
    }

    pub(super) fn keys(&self) -> Vec<KeyId> {
        match self {
            Input::Is(it) => [&it.subject.keys, &it.word.keys, &it.in_witness[..]].concat(),
            Input::Given(input) => input.keys(),
            _ => self.subject().keys.clone(),
        }
    }

    /// Whether it asks if a key is there, so that a missing key is an answer.
    pub(super) fn is_about_absence(&self) -> bool {
        matches!(self, Input::Query(_, Query::Has)) || self.is_null_test()
    }

    pub(super) fn is_null_test(&self) -> bool {
        match self {
            Input::Query(_, query) => *query == Query::IsNull,
            Input::Is(comparison) => comparison.is_with_null(),
            _ => false,
        }
    }

    fn is_given(&self, state: &State) -> bool {
        !self.lacking(state).datum(state).is_null_or_absent() || self.value(state).is_some()
    }
}

impl Comparison {
    /// Whether a witness has told the component's place, and its port.
    pub(super) fn told(&self, state: &State) -> [bool; 2] {
        self.in_witness.map(|key| *state.datum(key) != Datum::Absent)
    }

    fn is_with_null(&self) -> bool {
        self.word.text == "null" && !self.word.keys.is_empty()
    }

    fn holds(&self, state: &State) -> Option<bool> {
        let (subject, word) = (self.subject.datum(state), &self.word);
        let is_variable = word.keys.is_empty() && *subject != Datum::Absent;
        if self.told(state)[0] && !is_variable {
            let told = state.datum(self.in_witness[self.aspect as usize]);
            return Some(spells(told, &word.text) == Some(true));
        } else if self.is_with_null() {
            return Some(subject.is_null_or_absent());
        }
        match (subject, word.datum(state)) {
            (Datum::Scalar(a), Datum::Scalar(b)) => equal(a, b),
            _ => None,
        }
        .or_else(|| spells(subject, &word.text))
    }
}

fn answer(query: Query, datum: &Datum) -> Option<Value> {
    Some(match (query, datum) {
        (Query::IsNull, _) => Value::Bool(datum.is_null_or_absent()),
        (Query::Has, _) => Value::Bool(*datum != Datum::Absent),
        (Query::Length, Datum::Array(array)) => Value::Int(json::length(array)),
        (Query::Length, Datum::Scalar(Value::String(text))) => {
            Value::Int(text.chars().count() as i64)
        }
        (Query::Length, _) => return None,
    })
}

/// Whether a datum is this word, or lists it.
fn spells(datum: &Datum, word: &str) -> Option<bool> {
    match datum {
        Datum::Null => Some(false),
        Datum::Scalar(Value::String(text)) => Some(**text == *word),
        Datum::Array(array) => {
            let mut is_listed = false;
            json::items(array, &mut |item| {
                is_listed |= item.starts_with('"') && unquoted(item) == word
            });
            Some(is_listed)
        }
        _ => None,
    }
}

fn equal(a: &Value, b: &Value) -> Option<bool> {
    match (a, b) {
        (Value::Int(a), Value::Float(b)) | (Value::Float(b), Value::Int(a)) => {
            Some(*a as f64 == b.0)
        }
        _ => (std::mem::discriminant(a) == std::mem::discriminant(b)).then(|| a == b),
    }
}
