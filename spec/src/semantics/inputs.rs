//! The results of external functions, which the specification reads instead of computing.
//!
//! A call is an input if it needs native code, is `rand`, or is a `printf` that has a result
//! or a format that is not a literal.

use crate::id::ComponentId;
use crate::model::{Callee, Value};
use std::collections::BTreeMap;

/// What one call did: it returned, or failed with a message.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Outcome {
    pub callee: Callee,
    pub effect: Result<Returned, String>,
}

/// The effect of a call that returned.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Returned {
    pub result: Option<Value>,
    /// New values of the variables that were passed by reference, by argument position.
    pub changed: Vec<(usize, Value)>,
}

/// A call in a connector's guard or `up`, or in the guard of a compound's priority. These may be
/// evaluated any number of times, so in one state a call has one outcome, which is looked up.
///
/// An answer serves every call of its function with its arguments, unless there is one for that
/// call alone. Such an answer has the call's name as a further, last argument: `c on 0 call 1` is
/// the second call in the first clause of the connector `c`, and `outer priority 2 call 0` the first
/// in the third rule of the compound `outer`. The root has no name: `priority 2 call 0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    pub arguments: Vec<Value>,
    pub outcome: Outcome,
}

/// The outcomes of the calls in one step, each list in the order of the calls.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    /// Those of the connectors' `down` actions.
    pub down: Vec<Outcome>,
    /// Those of each component: its action, internal transitions and then its guards.
    pub components: BTreeMap<ComponentId, Vec<Outcome>>,
}

impl Inputs {
    pub(crate) fn of(&self, component: ComponentId) -> &[Outcome] {
        self.components.get(&component).map_or(&[], Vec::as_slice)
    }
}
