//! The names that generated code can use, and what it may call.

use super::key::Key;
use rvmt_spec::model::Type;

#[derive(Clone, Copy)]
pub(super) struct Name<R> {
    pub key: Key,
    pub reference: R,
    pub ty: Type,
}

#[derive(Clone)]
pub(super) struct Scope<R> {
    pub readable: Vec<Name<R>>,
    pub writable: Vec<Name<R>>,
    pub context: Context,
}

/// Where code stands. Each place allows what those before it do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Context {
    /// A constant or an argument: it never fails.
    Constant,
    /// An event of a property: it names no constant.
    Event,
    /// A guard that stands in the model twice, and has to give the same both times.
    Twice,
    /// A guard or `up` of a connector, or the guard of a compound's rule.
    Choice,
    /// Code that runs once in a step.
    Once,
}

impl<R: Copy> Scope<R> {
    pub fn reading(readable: Vec<Name<R>>, context: Context) -> Scope<R> {
        Scope { readable, writable: Vec::new(), context }
    }

    pub fn at_most(&self, context: Context) -> Scope<R> {
        Scope { context: context.min(self.context), ..self.clone() }
    }

    /// The readable name that `key` chooses among those whose type fits.
    pub fn read(&self, key: Key, fits: impl Fn(Type) -> bool) -> Option<Name<R>> {
        key.choose(self.readable.iter().filter(|name| fits(name.ty)).map(|name| (name.key, *name)))
    }
}

impl<R: Copy> Name<R> {
    /// The same name, as another kind of code refers to it.
    pub fn as_a<S>(&self, wrap: fn(R) -> S) -> Name<S> {
        Name { key: self.key, reference: wrap(self.reference), ty: self.ty }
    }
}
