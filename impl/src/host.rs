//! The way from a model to the code behind its external functions and types.

use rvmt_spec::id::{ExternTypeId, FunctionId};
use std::any::Any;
use std::sync::Arc;

/// A value of an external type, as its host made it.
pub type Object = Arc<dyn Any + Send + Sync>;

/// An argument or a result of an external function.
#[derive(Clone, Debug)]
pub enum Argument {
    Int(i64),
    Float(f64),
    Bool(bool),
    String(String),
    /// A host changes an object in place, and only through a parameter that is not constant.
    /// No other variable shares such an object, and no other thread uses it during the call.
    Object(Object),
}

/// What the text of a call says, beyond the values of its arguments.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct CallSite<'a> {
    /// Whether it stands in a guard or an `up`.
    pub is_constant: bool,
    /// One for each argument, or none at all.
    pub origins: &'a [Origin],
}

/// Where an argument comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// A string that is written in the model.
    Literal,
    /// The variable that the earlier argument at this position is.
    SameAs(usize),
    Other,
}

/// Runs external functions, on any of the engine's threads and several at once.
///
/// An `Err` holds the message of a model error.
pub trait Host: Sync {
    /// Calls a declared function that is not built in. The arguments have the declared types, and
    /// changes to those that are not constant go back to the model's variables.
    fn call(
        &self,
        function: FunctionId,
        arguments: &mut [Argument],
    ) -> Result<Option<Argument>, String>;

    /// As [`Host::call`], for a host to which the site matters.
    fn call_at(
        &self,
        function: FunctionId,
        arguments: &mut [Argument],
        _site: CallSite,
    ) -> Result<Option<Argument>, String> {
        self.call(function, arguments)
    }

    /// A fresh value of an external type.
    fn create(&self, ty: ExternTypeId) -> Result<Object, String>;

    /// A copy of a value, made when a variable that shares it is about to change.
    fn copy(&self, original: &Object) -> Result<Object, String>;

    /// Whether an assignment to a variable of this type is a call of [`Host::assign`]. If not, the two
    /// variables share one value until either is about to change.
    fn assigns(&self, _ty: ExternTypeId) -> bool {
        false
    }

    /// The value of a variable of type `ty` after `source` is assigned to it. `target` is its value
    /// before, if it has one of its own. A source that nothing else holds is the result of a call.
    fn assign(&self, _ty: ExternTypeId, _target: Option<Object>, source: Object) -> Object {
        source
    }

    /// Is told the run's seed, before the initial actions.
    fn seed(&self, _seed: u64) {}

    /// The result of the built-in `rand`, if the host has a generator that the model should share.
    fn rand(&self) -> Option<i64> {
        None
    }

    /// Whether a function has asked to end the program. The run then ends, and prints no more.
    fn has_exited(&self) -> bool {
        false
    }

    /// Writes out what the functions printed. The engine calls it before its own `printf`, so that
    /// the two stay in order, and at the end of a run.
    fn flush(&self) {}
}
