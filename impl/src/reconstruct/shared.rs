//! What the writing threads and the reader share. None of the program's own code runs under the lock.

use super::pending::Pending;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// How a recorded trace spells what happens. Each method gives one line, without its line break.
pub trait Notation<S, L>: Send + Sync {
    /// The first line.
    fn header(&self) -> String;
    /// An interaction began.
    fn began(&self, label: &L, participants: &[usize]) -> String;
    /// A component published its state.
    fn published(&self, component: usize, state: &S) -> String;
}

pub(super) struct Shared<S, L> {
    pub components: usize,
    pub window: usize,
    pub notation: Option<Box<dyn Notation<S, L>>>,
    pub state: Mutex<State<S, L>>,
    /// Wakes the reader.
    pub news: Condvar,
    /// Wakes those who wait for room in the window.
    pub room: Condvar,
}

pub(super) struct State<S, L> {
    pub pending: Pending<S, L>,
    /// Lines of the trace that the reader has yet to write.
    pub lines: Vec<String>,
    /// Whether an interaction may still begin.
    pub is_open: bool,
    pub is_read: bool,
    /// These two save a system call for each step at which nobody waits.
    pub reader_waits: bool,
    pub writers_wait: bool,
}

pub(super) type Guard<'a, S, L> = MutexGuard<'a, State<S, L>>;

impl<S, L> Shared<S, L> {
    /// A ticket dropped by a panicking thread poisons nothing that matters: each change is whole.
    pub fn lock(&self) -> Guard<'_, S, L> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn await_news<'a>(&self, mut state: Guard<'a, S, L>) -> Guard<'a, S, L> {
        state.reader_waits = true;
        self.news.wait(state).unwrap_or_else(PoisonError::into_inner)
    }

    pub fn await_room<'a>(&self, mut state: Guard<'a, S, L>) -> Guard<'a, S, L> {
        state.writers_wait = true;
        self.room.wait(state).unwrap_or_else(PoisonError::into_inner)
    }

    pub fn wake_reader(&self, state: &mut State<S, L>) {
        if std::mem::take(&mut state.reader_waits) {
            self.news.notify_one();
        }
    }

    pub fn wake_writers(&self, state: &mut State<S, L>) {
        if std::mem::take(&mut state.writers_wait) {
            self.room.notify_all();
        }
    }
}
