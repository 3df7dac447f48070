//! The end of a reconstructor that yields global states.

use super::error::Error;
use super::pending::Step;
use super::shared::Shared;
use std::io::{self, BufWriter, Write};
use std::sync::Arc;

type Taken<S, L> = Result<Option<Step<S, L>>, Error>;

/// The global states of a run, in order, starting with the initial one.
pub struct Witness<S, L> {
    shared: Arc<Shared<S, L>>,
    current: Global<S, L>,
    has_begun: bool,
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
        Witness { shared, current, has_begun: false, out: out.map(BufWriter::new) }
    }

    /// Waits for the next global state. It gives `None` when the [`Reconstructor`](super::Reconstructor)
    /// is gone and every state has been read, and by then the trace is written in full.
    pub fn next_state(&mut self) -> Result<Option<&Global<S, L>>, Error> {
        self.advance(true)
    }

    /// The next global state if it is known already, and otherwise `None`.
    pub fn try_next_state(&mut self) -> Result<Option<&Global<S, L>>, Error> {
        self.advance(false)
    }

    fn advance(&mut self, may_wait: bool) -> Result<Option<&Global<S, L>>, Error> {
        if !std::mem::replace(&mut self.has_begun, true) {
            return Ok(Some(&self.current));
        }
        let (taken, lines) = self.take(may_wait);
        if let Err(error) = self.write(lines, !matches!(taken, Ok(Some(_)))) {
            // A trace with a gap would be worse than a short one.
            self.out = None;
            self.stop_reading();
            return Err(error.into());
        }
        let Some(Step { label, changes, .. }) = taken? else { return Ok(None) };
        self.current.step += 1;
        self.current.label = Some(label);
        changes.into_iter().for_each(|(component, new)| self.current.states[component] = new);
        Ok(Some(&self.current))
    }

    /// The next step if there is one, and the trace's new lines.
    fn take(&self, may_wait: bool) -> (Taken<S, L>, Vec<String>) {
        let mut state = self.shared.lock();
        loop {
            let taken = if state.is_read { state.pending.take() } else { Err(Error::Unread) };
            let more_may_come = state.is_open || state.pending.len() > 0;
            if matches!(taken, Ok(None)) && may_wait && more_may_come {
                state = self.shared.await_news(state);
                continue;
            }
            self.shared.wake_writers(&mut state);
            return (taken, std::mem::take(&mut state.lines));
        }
    }

    fn write(&mut self, lines: Vec<String>, flush: bool) -> io::Result<()> {
        let Some(out) = &mut self.out else { return Ok(()) };
        lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
        if flush { out.flush() } else { Ok(()) }
    }

    /// Gives the lines that are still unwritten.
    fn stop_reading(&self) -> Vec<String> {
        let mut state = self.shared.lock();
        state.is_read = false;
        self.shared.wake_writers(&mut state);
        std::mem::take(&mut state.lines)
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
