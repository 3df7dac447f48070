//! The record of the outcomes of external calls.

use super::memos::Memos;
use super::slot::Slot;
use rvmt_spec::model::Callee;
use rvmt_spec::semantics::{Outcome, Returned};
use smallvec::SmallVec;

/// What happens to the calls whose outcomes a trace must hold.
#[derive(Debug)]
pub(crate) enum Log {
    /// They are only counted.
    Counting(usize),
    /// Their outcomes are kept in order.
    Recording(Vec<Outcome>),
    /// Each is made once in a state.
    Memoising(Box<Memos>),
    /// They fail.
    Refusing,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Effect {
    pub result: Option<Slot>,
    /// The arguments that may have changed, by position.
    pub changed: SmallVec<[(usize, Slot); 2]>,
}

impl Log {
    pub fn new(recording: bool) -> Log {
        if recording { Log::Recording(Vec::new()) } else { Log::Counting(0) }
    }

    /// The number of calls so far.
    pub fn len(&self) -> usize {
        match self {
            Log::Counting(count) => *count,
            Log::Recording(outcomes) => outcomes.len(),
            Log::Memoising(_) | Log::Refusing => 0,
        }
    }

    pub fn take_outcomes(&mut self) -> Vec<Outcome> {
        if let Log::Recording(outcomes) = self { std::mem::take(outcomes) } else { Vec::new() }
    }

    /// The same, in place of a list that is nearly always empty.
    #[inline(always)]
    pub fn move_outcomes(&mut self, old: &mut Vec<Outcome>) {
        if self.len() | old.len() != 0 {
            *old = self.take_outcomes();
        }
    }

    pub fn memoising() -> Log {
        Log::Memoising(Box::default())
    }

    /// # Panics
    /// If it is a log of another kind.
    pub fn memos(&mut self) -> &mut Memos {
        let Log::Memoising(memos) = self else { unreachable!("the resolver's log memoises") };
        memos
    }
}

pub(super) fn outcome(callee: Callee, effect: &Result<Effect, String>) -> Outcome {
    let returned = |effect: &Effect| Returned {
        result: effect.result.as_ref().map(Slot::value),
        changed: effect.changed.iter().map(|(position, slot)| (*position, slot.value())).collect(),
    };
    Outcome { callee, effect: effect.as_ref().map(returned).map_err(String::clone) }
}
