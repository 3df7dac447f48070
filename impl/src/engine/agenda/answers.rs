//! How long the results of external calls in guards and `up` last.
//!
//! Each state of the witness has its own draws of `rand`. Any other function may read what
//! components change, so it is also called again when a busy one has finished.

use crate::code::{Log, Memos};
use rvmt_spec::model::{Builtin, Model};

pub(in crate::engine) struct Answers {
    pub log: Log,
    /// The number of the agenda's state in which the calls were made.
    state: u64,
    /// How many changes of state since then were ends of steps, and not interactions.
    pub finished: u64,
}

impl Answers {
    /// For the agenda's state of this number.
    pub fn new(state: u64) -> Answers {
        Answers { log: Log::memoising(), state, finished: 0 }
    }

    /// Forgets what does not last until a state, and says whether that is a new one.
    pub fn enter(&mut self, model: &Model, state: u64) -> bool {
        let changes = state - std::mem::replace(&mut self.state, state);
        let has_fired = changes > std::mem::take(&mut self.finished);
        if changes > 0 {
            self.memos().forget(|it| !has_fired && model.builtin(it) == Some(Builtin::Rand));
        }
        changes > 0
    }

    pub fn memos(&mut self) -> &mut Memos {
        self.log.memos()
    }
}
