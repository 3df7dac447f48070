//! The end of a reconstructor that yields global states.

use super::error::Error;
use super::pending::Step;
use super::shared::Shared;
use super::sync::{BUSY_BATCH, park_briefly};
use super::waiting::{block_on, thread_waker};
use std::collections::VecDeque;
use std::future::poll_fn;
use std::io::{self, BufWriter, Write};
use std::sync::Arc;
use std::task::{Poll, Waker};

/// The global states of a run, in order, starting with the initial one.
pub struct Witness<S, L> {
    shared: Arc<Shared<S, L>>,
    current: Global<S, L>,
    has_begun: bool,
    /// The steps after `current` that have been taken from the writers.
    known: VecDeque<Step<S, L>>,
    /// How many steps were taken last time.
    taken: usize,
    /// How often the thread has run out of steps.
    waits: u64,
    out: Option<BufWriter<Box<dyn Write + Send>>>,
}

/// A consistent state of all components.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Global<S, L> {
    /// How many interactions led to it.
    pub step: u64,
    /// The last of them, or `None` in the initial state.
    pub label: Option<L>,
    /// The state of each component.
    pub states: Vec<S>,
}

impl<S, L> Witness<S, L> {
    pub(super) fn on(
        shared: Arc<Shared<S, L>>,
        states: Vec<S>,
        out: Option<Box<dyn Write + Send>>,
    ) -> Self {
        let current = Global { step: 0, label: None, states };
        let out = out.map(BufWriter::new);
        Witness {
            shared,
            current,
            has_begun: false,
            known: VecDeque::new(),
            taken: 0,
            waits: 0,
            out,
        }
    }

    /// Waits for the next global state. It gives `None` when the [`Reconstructor`](super::Reconstructor)
    /// is gone and every state has been read, and by then the trace is written in full.
    pub fn next_state(&mut self) -> Result<Option<&Global<S, L>>, Error> {
        if self.is_used_up() {
            self.wait()?;
        }
        Ok(self.advance())
    }

    /// As [`next_state`](Self::next_state), but only the task waits, on any executor.
    /// Dropping the future loses no state.
    pub async fn next_state_async(&mut self) -> Result<Option<&Global<S, L>>, Error> {
        if self.is_used_up() {
            poll_fn(|context| self.poll(context.waker())).await?;
        }
        Ok(self.advance())
    }

    /// The next global state if it is known already, and otherwise `None`.
    pub fn try_next_state(&mut self) -> Result<Option<&Global<S, L>>, Error> {
        if self.is_used_up() {
            self.take(None)?;
            self.flush_if_idle()?;
        }
        Ok(self.advance())
    }

    fn is_used_up(&self) -> bool {
        self.has_begun && self.known.is_empty()
    }

    fn advance(&mut self) -> Option<&Global<S, L>> {
        if std::mem::replace(&mut self.has_begun, true) {
            let Step { label, changes, .. } = self.known.pop_front()?;
            self.current.step += 1;
            self.shared.make_room(self.current.step);
            self.current.label = Some(label);
            changes.into_iter().for_each(|(component, new)| self.current.states[component] = new);
        }
        Some(&self.current)
    }

    fn wait(&mut self) -> Result<(), Error> {
        self.waits += 1;
        // A reader that shares a core with a writer may run after each step, and see no batch.
        if self.taken >= BUSY_BATCH || self.waits.is_multiple_of(32) {
            self.let_writers_get_ahead();
        }
        match self.take(None)? {
            true => self.flush_if_idle(),
            false => block_on(|waker| self.poll(waker)),
        }
    }

    /// A reader that is close behind busy writers would take the lock from them, or have them wake
    /// it, for every few steps. So it sleeps for a moment, unless they fill half of the window.
    fn let_writers_get_ahead(&self) {
        let reader = (thread_waker(), self.shared.window.div_ceil(2) as usize);
        let mut state = self.shared.lock();
        if state.is_open && state.pausing.is_empty() && state.pending.known() < reader.1 {
            let replaced = state.reader.replace(reader);
            drop((state, replaced));
            park_briefly();
        }
    }

    fn poll(&mut self, waker: &Waker) -> Poll<Result<(), Error>> {
        match self.take(Some(waker.clone()))? {
            true => Poll::Ready(self.flush_if_idle()),
            false => Poll::Pending,
        }
    }

    /// Takes the known steps and writes the trace's new lines. It says whether the wait is over,
    /// because there are steps or none can come. If not, the waker is left for the writers.
    fn take(&mut self, waker: Option<Waker>) -> Result<bool, Error> {
        let mut reader = waker.map(|waker| (waker, 1));
        let mut state = self.shared.lock();
        let taken =
            if state.is_read { state.pending.take(&mut self.known) } else { Err(Error::Unread) };
        let more_may_come = taken.is_ok() && (state.is_open || !state.pending.is_empty());
        let is_over = !self.known.is_empty() || !more_may_come;
        let replaced = std::mem::replace(&mut state.reader, reader.take_if(|_| !is_over));
        let lines = std::mem::take(&mut state.lines);
        let pausing = std::mem::take(&mut state.pausing);
        drop((state, replaced));
        pausing.into_iter().for_each(Waker::wake);
        self.taken = self.known.len();
        self.record(lines, taken.is_err())?;
        taken.map(|()| is_over)
    }

    fn flush_if_idle(&mut self) -> Result<(), Error> {
        self.record(Vec::new(), self.known.is_empty())
    }

    /// A failure ends the witness: a trace with a gap would be worse than a short one.
    fn record(&mut self, lines: Vec<String>, flush: bool) -> Result<(), Error> {
        self.write(lines, flush).map_err(|error| {
            self.out = None;
            self.known.clear();
            self.stop_reading();
            error.into()
        })
    }

    fn write(&mut self, lines: Vec<String>, flush: bool) -> io::Result<()> {
        let Some(out) = &mut self.out else { return Ok(()) };
        lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
        if flush { out.flush() } else { Ok(()) }
    }

    /// Gives the lines that are still unwritten.
    fn stop_reading(&self) -> Vec<String> {
        self.shared.announce(|state| {
            state.is_read = false;
            std::mem::take(&mut state.lines)
        })
    }

    /// Stops before the end, and writes out the trace so far.
    /// Dropping the witness does the same, but cannot report a failure to write.
    pub fn close(mut self) -> Result<(), Error> {
        Ok(self.write(self.stop_reading(), true)?)
    }
}

impl<S, L> Drop for Witness<S, L> {
    fn drop(&mut self) {
        // Whoever needs to know of a failure calls `close`.
        let _ = self.write(self.stop_reading(), true);
    }
}
