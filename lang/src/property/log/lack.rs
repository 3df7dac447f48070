//! Says why an input has no value, and what a log never told.

use super::input::{Input, Name};
use super::keys::Keys;
use super::name;
use super::state::{Datum, State};
use crate::property::condition::{Aspect, Query};
use rvmt_spec::id::with_ids;

/// A sentence about a name that keeps an input from having a value.
pub(super) fn cause(input: &Input, name: &Name, state: &State, keys: &Keys) -> String {
    let subject = name::quoted(&name.text);
    let cause = match name.datum(state) {
        Datum::Absent => absence(name, state, keys),
        Datum::Scalar(_) if matches!(input, Input::Query(_, Query::Length)) => {
            "has no length: it is neither an array nor a string".into()
        }
        Datum::Scalar(_) => "is compared with a value of another type".into(),
        Datum::Huge => "is read, but its number does not fit 64 bits".into(),
        other => format!("is read, but it is {}", noun(other)),
    };
    format!("{subject} {cause}")
}

/// Whether the input asks for a port in a witness that has told none of those asked for.
pub(super) fn lacks_port(input: &Input, inputs: &[Input], state: &State) -> bool {
    let told = |input: &Input| match input {
        Input::Is(comparison) if comparison.aspect == Aspect::Port => comparison.told(state),
        _ => [false, false],
    };
    told(input)[0] && !inputs.iter().any(|other| told(other)[1])
}

pub(super) fn is_witness(state: &State, keys: &Keys) -> bool {
    with_ids(0..keys.count())
        .any(|(key, _)| keys[key].in_witness && *state.datum(key) != Datum::Absent)
}

fn absence(name: &Name, state: &State, keys: &Keys) -> String {
    let mut parents = name.keys.iter().take(1).flat_map(|&key| keys.upwards(key));
    let Some(parent) = parents.find(|&key| *state.datum(key) != Datum::Absent) else {
        return without_parent(name, state).into();
    };
    let parent_name = name::quoted(&name::spelled(&keys.dotted_name(parent)));
    match state.datum(parent) {
        Datum::Object => without_parent(name, state).into(),
        Datum::Array(_) => format!("is read, but {parent_name} has no such item"),
        other => format!("is read, but {parent_name} is {}", noun(other)),
    }
}

fn without_parent(name: &Name, state: &State) -> &'static str {
    match name.keys.iter().any(|&key| state.was_seen(key)) {
        true => "is read, but it has no value here",
        false => "is read before it ever had a value",
    }
}

fn noun(datum: &Datum) -> &'static str {
    match datum {
        Datum::Absent | Datum::Null => "null",
        Datum::Array(_) => "an array",
        Datum::Object => "an object",
        Datum::Scalar(_) | Datum::Huge => "not an object",
    }
}
