//! Attaches properties to a witness.

use super::check::{Attached, Check, Source};
use super::closures::Closures;
use super::monitored::Monitored;
use super::{Global, Witness};
use crate::library::{Error, on_large_stack};
use rvmt_lang::property::PropertySource;
use rvmt_spec::model::{Float, Type, Value};
use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::PathBuf;
use std::time::Duration;

/// The properties to check on a [`Witness`], and the closures that give their names a meaning.
/// Nothing is read or checked before [`start`](Self::start).
///
/// The closures run on the thread or in the task that reads, at most once for each state.
///
/// ```
/// use rvmt::reconstruct::{Monitors, Reconstructor};
///
/// let (door, witness) = Reconstructor::new(vec!["shut"]);
/// let mut monitored = Monitors::on(witness)
///     .event("open", |global| global.states[0] == "open")
///     .ltl("G(open -> F[0,2] !open)")
///     .start()?;
/// for _ in 0..3 {
///     door.begin("push", &[0])?.remove(0).publish("open");
/// }
/// assert_eq!(monitored.next_violation()?.unwrap().step, 3);
/// # Ok::<(), rvmt::Error>(())
/// ```
#[must_use = "nothing is monitored until `start`"]
pub struct Monitors<S, L> {
    witness: Witness<S, L>,
    closures: Closures<S, L>,
    attached: Vec<Attached>,
}

impl<S, L> Monitors<S, L> {
    /// Sets up monitors, which will read the witness from its next state on.
    pub fn on(witness: Witness<S, L>) -> Self {
        Monitors { witness, closures: Closures::new(), attached: Vec::new() }
    }

    /// Gives a name that is true or false in each state. A formula can use it as an atom.
    pub fn event(
        self,
        name: &str,
        mut holds: impl FnMut(&Global<S, L>) -> bool + Send + 'static,
    ) -> Self {
        self.value(name, Type::Bool, move |global| Value::Bool(holds(global)))
    }

    /// Gives a name for expressions such as `{queue.length < 10}`.
    pub fn int(
        self,
        name: &str,
        mut read: impl FnMut(&Global<S, L>) -> i64 + Send + 'static,
    ) -> Self {
        self.value(name, Type::Int, move |global| Value::Int(read(global)))
    }

    /// As [`int`](Self::int). A value that is not finite is an error at its step.
    pub fn float(
        self,
        name: &str,
        mut read: impl FnMut(&Global<S, L>) -> f64 + Send + 'static,
    ) -> Self {
        self.value(name, Type::Float, move |global| Value::Float(Float(read(global))))
    }

    /// As [`int`](Self::int), for a string.
    pub fn text(
        self,
        name: &str,
        mut read: impl FnMut(&Global<S, L>) -> String + Send + 'static,
    ) -> Self {
        self.value(name, Type::String, move |global| Value::String(read(global).into()))
    }

    /// Gives a key, for [`ltl_per`](Self::ltl_per) and for `per` in a monitor file. The instance of
    /// each value reads the states that have that value. Two values are the same if they print alike.
    pub fn key<K: Display>(
        mut self,
        name: &str,
        mut read: impl FnMut(&Global<S, L>) -> Option<K> + Send + 'static,
    ) -> Self {
        self.closures.key_names.push(name.to_owned());
        self.closures.keys.push(Box::new(move |global| read(global).map(|key| key.to_string())));
        self
    }

    /// Gives the time of each state, from any origin. Bounds with a unit count it, as in
    /// `F[0,200ms]`, and plain numbers count steps. Time that goes back is an error at its step.
    pub fn time(mut self, read: impl FnMut(&Global<S, L>) -> Duration + Send + 'static) -> Self {
        self.closures.time = Some(Box::new(read));
        self
    }

    /// Says how an explanation shows a step. The default is the values that the property reads.
    pub fn describe(mut self, text: impl FnMut(&Global<S, L>) -> String + Send + 'static) -> Self {
        self.closures.describe = Some(Box::new(text));
        self
    }

    /// Attaches a monitor file in TOML.
    pub fn monitor(self, path: impl Into<PathBuf>) -> Self {
        self.attach(Source::File(path.into()), None)
    }

    /// Attaches an event or an expression that must hold in every state.
    pub fn invariant(self, expression: &str) -> Self {
        self.attach(Source::Text(PropertySource::Invariant(expression.to_owned())), None)
    }

    /// Attaches a formula of temporal logic.
    pub fn ltl(self, formula: &str) -> Self {
        self.attach(Source::Text(PropertySource::Ltl(formula.to_owned())), None)
    }

    /// Attaches a formula with one instance for each value of a [`key`](Self::key).
    pub fn ltl_per(self, key: &str, formula: &str) -> Self {
        self.attach(Source::Text(PropertySource::Ltl(formula.to_owned())), Some(key))
    }

    /// Reads and compiles the properties. It fails if one needs a name, a key or a time that has
    /// not been given, and then the witness is dropped.
    pub fn start(self) -> Result<Monitored<S, L>, Error> {
        let Closures { names, key_names, time, .. } = &self.closures;
        let (attached, has_time) = (&self.attached, time.is_some());
        let checks = compile(attached, names, key_names, has_time)?;
        Ok(Monitored::new(self.witness, self.closures, checks))
    }

    fn value(
        mut self,
        name: &str,
        ty: Type,
        read: impl FnMut(&Global<S, L>) -> Value + Send + 'static,
    ) -> Self {
        self.closures.names.push((name.to_owned(), ty));
        self.closures.values.push(Box::new(read));
        self
    }

    fn attach(mut self, source: Source, per: Option<&str>) -> Self {
        self.attached.push(Attached { source, per: per.map(str::to_owned) });
        self
    }
}

fn compile(
    attached: &[Attached],
    names: &[(String, Type)],
    keys: &[String],
    has_time: bool,
) -> Result<Vec<Check>, Error> {
    if attached.is_empty() {
        return Err(Error::input(
            "attach a property with `ltl`, `ltl_per`, `invariant` or `monitor`",
        ));
    }
    each_once(names.iter().map(|(name, _)| name))?;
    each_once(keys.iter())?;
    on_large_stack(|| attached.iter().map(|it| Check::new(it, names, keys, has_time)).collect())
}

fn each_once<'a>(mut names: impl Iterator<Item = &'a String>) -> Result<(), Error> {
    let mut seen = BTreeSet::new();
    match names.find(|name| !seen.insert(*name)) {
        Some(name) => Err(Error::Input(format!("the program gives `{name}` twice"))),
        None => Ok(()),
    }
}
