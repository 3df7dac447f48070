//! What a program says of each global state, through its closures.

use super::Global;
use rvmt_spec::model::{Type, Value};
use std::time::Duration;

pub(super) type Closure<S, L, T> = Box<dyn FnMut(&Global<S, L>) -> T + Send>;

pub(super) struct Closures<S, L> {
    /// The name and the type of each of the `values`.
    pub names: Vec<(String, Type)>,
    pub values: Vec<Closure<S, L, Value>>,
    pub key_names: Vec<String>,
    pub keys: Vec<Closure<S, L, Option<String>>>,
    pub time: Option<Closure<S, L, Duration>>,
    pub describe: Option<Closure<S, L, String>>,
}

/// One global state, with what the closures say of it. It hides the program's types from the monitors.
pub(super) trait Step {
    fn number(&self) -> u64;
    fn value(&mut self, input: usize) -> Value;
    fn key(&mut self, key: usize) -> Option<String>;
    fn description(&mut self) -> Option<String>;
}

/// Each closure for a value or a key is called at most once for a state, and only if it is needed.
pub(super) struct Answers<'a, S, L> {
    closures: &'a mut Closures<S, L>,
    global: &'a Global<S, L>,
    known: &'a mut Known,
}

/// The answers so far for the state in hand.
#[derive(Default)]
pub(super) struct Known {
    values: Vec<Option<Value>>,
    keys: Vec<Option<Option<String>>>,
}

impl<S, L> Closures<S, L> {
    pub fn new() -> Self {
        let (names, values, key_names, keys) = Default::default();
        Closures { names, values, key_names, keys, time: None, describe: None }
    }

    pub fn on<'a>(
        &'a mut self,
        global: &'a Global<S, L>,
        known: &'a mut Known,
    ) -> Answers<'a, S, L> {
        known.values.clear();
        known.values.resize(self.values.len(), None);
        known.keys.clear();
        known.keys.resize(self.keys.len(), None);
        Answers { closures: self, global, known }
    }
}

impl<S, L> Step for Answers<'_, S, L> {
    fn number(&self) -> u64 {
        self.global.step
    }

    fn value(&mut self, input: usize) -> Value {
        let ask = || self.closures.values[input](self.global);
        self.known.values[input].get_or_insert_with(ask).clone()
    }

    fn key(&mut self, key: usize) -> Option<String> {
        self.known.keys[key].get_or_insert_with(|| self.closures.keys[key](self.global)).clone()
    }

    fn description(&mut self) -> Option<String> {
        self.closures.describe.as_mut().map(|describe| describe(self.global))
    }
}
