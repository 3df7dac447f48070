//! A global state, as a closure reads it.

use super::Error;
use rvmt_impl::engine::Witness;
use rvmt_lang::source::suggest;
use rvmt_spec::id::{ComponentId, Id, PlaceId, VarId, with_ids};
use rvmt_spec::model::{Float, Value};
use rvmt_spec::monitor::Observable;
use rvmt_spec::system::System;
use std::collections::HashMap;
use std::time::Duration;

/// The state of all components after one step of the witness trace.
///
/// A variable goes by its path, such as `worker1.x`. A wrong name or type is an [`Error::Name`].
pub struct State<'a> {
    pub(super) directory: &'a Directory<'a>,
    pub(super) witness: &'a Witness<'a>,
}

/// Finds components by name.
pub(super) struct Directory<'a> {
    system: &'a System,
    components: HashMap<&'a str, ComponentId>,
}

impl<'a> Directory<'a> {
    pub fn new(system: &'a System) -> Self {
        let named = with_ids(&system.components).map(|(id, c)| (c.name.as_str(), id));
        Directory { system, components: named.collect() }
    }

    fn component(&self, name: &str) -> Result<ComponentId, Error> {
        let names = self.system.components.iter().map(|component| &component.name);
        let found = self.components.get(name).copied();
        found.ok_or_else(|| unknown("the system", "component", name, names))
    }
}

fn position<'n, I: Id>(
    (owner, kind, name): (&str, &str, &str),
    names: impl Iterator<Item = &'n String> + Clone,
) -> Result<I, Error> {
    let found = names.clone().position(|candidate| candidate == name).map(I::new);
    found.ok_or_else(|| unknown(&format!("`{owner}`"), kind, name, names))
}

fn unknown<'n>(
    owner: &str,
    kind: &str,
    name: &str,
    known: impl Iterator<Item = &'n String>,
) -> Error {
    let hint =
        suggest(name, known).map_or(String::new(), |near| format!("; did you mean `{near}`?"));
    Error::Name(format!("{owner} has no {kind} `{name}`{hint}"))
}

impl State<'_> {
    /// How many interactions led here. The initial state is step 0.
    pub fn step(&self) -> u64 {
        self.witness.step
    }

    /// The model time of this step, if the model is timed.
    pub fn time(&self) -> Option<Duration> {
        self.witness.time.map(rvmt_run::duration)
    }

    /// The name of this step's interaction, or `None` in the initial state.
    pub fn interaction(&self) -> Option<String> {
        self.witness.origin.map(|origin| self.directory.system.origin_name(origin))
    }

    /// The value of an `int` variable.
    pub fn int(&self, variable: &str) -> Result<i64, Error> {
        match self.value(variable)? {
            Value::Int(number) => Ok(number),
            _ => Err(mistyped(variable, "an int")),
        }
    }

    /// The value of a `float` variable, or that of a clock in its unit.
    pub fn float(&self, variable: &str) -> Result<f64, Error> {
        match self.value(variable)? {
            Value::Float(Float(number)) => Ok(number),
            _ => Err(mistyped(variable, "a float")),
        }
    }

    /// The value of a `bool` variable.
    pub fn bool(&self, variable: &str) -> Result<bool, Error> {
        match self.value(variable)? {
            Value::Bool(truth) => Ok(truth),
            _ => Err(mistyped(variable, "a bool")),
        }
    }

    /// The value of a `string` variable.
    pub fn string(&self, variable: &str) -> Result<String, Error> {
        match self.value(variable)? {
            Value::String(text) => Ok(text.to_string()),
            _ => Err(mistyped(variable, "a string")),
        }
    }

    /// Whether a component is at a place.
    pub fn is_at(&self, component: &str, place: &str) -> Result<bool, Error> {
        let id = self.directory.component(component)?;
        let places = self.directory.system.atom_type(id).places.iter();
        let place: PlaceId = position((component, "place", place), places)?;
        Ok(self.read(Observable::At(id, place)) == Value::Bool(true))
    }

    fn value(&self, path: &str) -> Result<Value, Error> {
        let (component, name) = path.rsplit_once('.').ok_or_else(|| {
            Error::Name(format!("`{path}` is not a variable's path, such as `worker1.x`"))
        })?;
        let id = self.directory.component(component)?;
        let names =
            self.directory.system.atom_type(id).declared_variables().iter().map(|v| &v.name);
        let variable: VarId = position((component, "variable", name), names)?;
        Ok(self.read(Observable::Variable(id, variable)))
    }

    fn read(&self, observable: Observable) -> Value {
        self.witness.value(observable).expect("a run with closures instruments every component")
    }
}

fn mistyped(variable: &str, wanted: &str) -> Error {
    Error::Name(format!("`{variable}` is not {wanted}"))
}
