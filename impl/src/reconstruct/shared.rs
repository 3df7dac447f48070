//! What the writing threads and the reader share. None of the program's own code runs under the
//! lock, not even that of a waker.

use super::error::Error;
use super::notation::Notation;
use super::pending::Pending;
use super::sync::{AtomicBool, AtomicU64, Mutex, MutexGuard, Ordering::SeqCst, lock};
use super::waiting::{Place, Queue};
use std::sync::Arc;
use std::task::Waker;

pub(super) struct Shared<S, L> {
    pub components: usize,
    pub window: u64,
    pub notation: Option<Box<dyn Notation<S, L>>>,
    state: Apart<Mutex<State<S, L>>>,
    progress: Apart<Progress>,
}

/// What a ticket points to. It is used again and again, since counting a new reference to
/// [`Shared`] for each ticket would take a fifth of a writer's time.
pub(super) struct Participant<S, L> {
    pub shared: Arc<Shared<S, L>>,
    pub component: usize,
}

/// On cache lines of its own.
#[repr(align(128))]
struct Apart<T>(T);

/// How the reader makes room without the lock. It stores `read` and then loads `writers_wait`,
/// and a writer does the reverse, so at least one of them sees the other.
struct Progress {
    /// The step of the last global state that was read.
    read: AtomicU64,
    writers_wait: AtomicBool,
}

pub(super) struct State<S, L> {
    pub pending: Pending<S, L>,
    /// Lines of the trace that the reader has yet to write.
    pub lines: Vec<String>,
    /// Whether an interaction may still begin.
    pub is_open: bool,
    pub is_read: bool,
    /// Those of used tickets. They refer back to this, so there are none once it is not open.
    #[allow(clippy::vec_box, reason = "tickets take the boxes")]
    pub spare: Vec<Box<Participant<S, L>>>,
    /// The reader, if it waits, and the number of known steps for which it is woken.
    pub reader: Option<(Waker, usize)>,
    /// Writers that sleep for a moment, or until the reader has read all that it took.
    pub pausing: Vec<Waker>,
    writers: Queue,
    /// An earlier value of [`Progress::read`], which is good enough until the window seems full.
    read: u64,
}

pub(super) type Guard<'a, S, L> = MutexGuard<'a, State<S, L>>;

impl<S, L> Shared<S, L> {
    pub fn new(components: usize, window: u64, notation: Option<Box<dyn Notation<S, L>>>) -> Self {
        let state = Apart(Mutex::new(State {
            pending: Pending::new(components),
            lines: notation.iter().map(|notation| notation.header()).collect(),
            is_open: true,
            is_read: true,
            spare: Vec::new(),
            reader: None,
            pausing: Vec::new(),
            writers: Queue::default(),
            read: 0,
        }));
        let progress = Progress { read: AtomicU64::new(0), writers_wait: AtomicBool::new(false) };
        Shared { components, window, notation, state, progress: Apart(progress) }
    }

    #[inline(always)]
    pub fn lock(&self) -> Guard<'_, S, L> {
        lock(&self.state.0)
    }

    /// Takes the lock for an interaction among these distinct components, unless the window is full.
    #[inline(always)]
    pub fn admit(&self, participants: &[usize]) -> Result<Option<Guard<'_, S, L>>, Error> {
        let mut state = self.lock();
        state.pending.admits(participants)?;
        if !state.is_read {
            return Err(Error::Unread);
        }
        Ok(self.has_room(&mut state).then_some(state))
    }

    /// Says whether the window is full, and then leaves the waker among the [`State::pausing`].
    pub fn pause_if_full(&self, waker: Waker) -> bool {
        let mut state = self.lock();
        let is_full = !self.has_room(&mut state);
        if is_full {
            state.pausing.push(waker);
        }
        is_full
    }

    #[inline(always)]
    fn has_room(&self, state: &mut State<S, L>) -> bool {
        let begun = state.pending.begun();
        if begun - state.read >= self.window {
            state.read = self.progress.0.read.load(SeqCst);
        }
        begun - state.read < self.window
    }

    /// Asks to be woken when there is room. Room that was made meanwhile wakes nobody, so the
    /// caller has to look once more.
    pub fn join_queue(&self, place: &mut Option<Place>, waker: &Waker) {
        let waker = waker.clone();
        let mut state = self.lock();
        let replaced = state.writers.join(place, waker);
        self.progress.0.writers_wait.store(true, SeqCst);
        drop((state, replaced));
    }

    /// One who was woken for room that it has not used hands it on.
    pub fn leave_queue(&self, place: Place) {
        let mut state = self.lock();
        let own = state.writers.leave(place);
        let hands_on = own.is_none() && self.has_room(&mut state);
        drop(state);
        if hands_on {
            self.wake_first_writer();
        }
    }

    /// Notes that the global state of this step has been read, which makes room for one more.
    pub fn make_room(&self, step: u64) {
        self.progress.0.read.store(step, SeqCst);
        if self.progress.0.writers_wait.load(SeqCst) {
            self.wake_first_writer();
        }
    }

    fn wake_first_writer(&self) {
        let mut state = self.lock();
        let first = state.writers.take_first();
        self.progress.0.writers_wait.store(!state.writers.is_empty(), SeqCst);
        drop(state);
        first.into_iter().for_each(Waker::wake);
    }

    /// Makes a change that ends something, and lets all who wait see it.
    pub fn announce<T>(&self, change: impl FnOnce(&mut State<S, L>) -> T) -> T {
        let mut state = self.lock();
        let result = change(&mut state);
        let wakers = state.writers.take_all().chain(state.reader.take().map(|it| it.0));
        drop(state);
        wakers.for_each(Waker::wake);
        result
    }
}
