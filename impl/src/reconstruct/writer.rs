//! The end of a reconstructor that the program's threads use.

use super::error::Error;
use super::shared::Shared;
use smallvec::SmallVec;
use std::sync::Arc;

/// Takes note of interactions. `S` is a component's state, and `L` an interaction's label.
///
/// Threads may share it or clone it. The witness ends when the last clone has been dropped.
pub struct Reconstructor<S, L>(Arc<Opening<S, L>>);

/// Lives as long as an interaction may begin.
struct Opening<S, L>(Arc<Shared<S, L>>);

/// The duty of one participant to publish its state after one interaction.
///
/// Dropping it unused, as a panic does, ends the witness with [`Error::Abandoned`].
#[must_use = "the witness cannot pass this step until the state is published"]
pub struct Ticket<S, L> {
    shared: Arc<Shared<S, L>>,
    step: u64,
    component: usize,
    is_used: bool,
}

impl<S, L> Reconstructor<S, L> {
    pub(super) fn on(shared: Arc<Shared<S, L>>) -> Self {
        Reconstructor(Arc::new(Opening(shared)))
    }

    /// Says that an interaction begins, and gives each participant's ticket, in the order given.
    ///
    /// The order of these calls is the order of the witness. It waits only while the window is full.
    /// After an error nothing has begun.
    pub fn begin(&self, label: L, participants: &[usize]) -> Result<Vec<Ticket<S, L>>, Error> {
        self.start(label, participants, true)
    }

    /// As [`begin`](Self::begin), but a full window is an error.
    /// It suits a thread that also reads the witness, which would otherwise wait for itself.
    pub fn try_begin(&self, label: L, participants: &[usize]) -> Result<Vec<Ticket<S, L>>, Error> {
        self.start(label, participants, false)
    }

    fn start(&self, label: L, among: &[usize], may_wait: bool) -> Result<Vec<Ticket<S, L>>, Error> {
        let shared = &self.0.0;
        check_participants(among, shared.components)?;
        let line = shared.notation.as_ref().map(|notation| notation.began(&label, among));
        let mut state = shared.lock();
        loop {
            state.pending.admits(among)?;
            if !state.is_read {
                return Err(Error::Unread);
            } else if state.pending.len() < shared.window {
                break;
            } else if !may_wait {
                return Err(Error::WindowFull);
            }
            state = shared.await_room(state);
        }
        let step = state.pending.begin(label, among);
        state.lines.extend(line);
        drop(state);
        let ticket =
            |&component| Ticket { shared: shared.clone(), step, component, is_used: false };
        Ok(among.iter().map(ticket).collect())
    }
}

fn check_participants(participants: &[usize], components: usize) -> Result<(), Error> {
    let mut sorted = SmallVec::<[usize; 8]>::from_slice(participants);
    sorted.sort_unstable();
    match (sorted.last(), sorted.windows(2).find(|pair| pair[0] == pair[1])) {
        (None, _) => Err(Error::NoParticipant),
        (Some(&last), _) if last >= components => Err(Error::UnknownComponent(last)),
        (_, Some(pair)) => Err(Error::Repeated(pair[0])),
        _ => Ok(()),
    }
}

impl<S, L> Clone for Reconstructor<S, L> {
    fn clone(&self) -> Self {
        Reconstructor(self.0.clone())
    }
}

impl<S, L> Drop for Opening<S, L> {
    fn drop(&mut self) {
        let mut state = self.0.lock();
        state.is_open = false;
        self.0.wake_reader(&mut state);
    }
}

impl<S, L> Ticket<S, L> {
    /// The participant's index.
    pub fn component(&self) -> usize {
        self.component
    }

    /// The interaction's step, counted from 1.
    pub fn step(&self) -> u64 {
        self.step
    }

    /// Gives the component's state after the interaction, and makes it ready for the next one.
    /// It never waits for another component or for the reader.
    pub fn publish(mut self, new: S) {
        let shared = &self.shared;
        let line =
            shared.notation.as_ref().map(|notation| notation.published(self.component, &new));
        let mut state = shared.lock();
        state.pending.publish(self.step, self.component, new);
        state.lines.extend(line);
        self.is_used = true;
        if state.pending.oldest_is_complete() {
            shared.wake_reader(&mut state);
        }
    }
}

impl<S, L> Drop for Ticket<S, L> {
    fn drop(&mut self) {
        if !self.is_used {
            let mut state = self.shared.lock();
            state.pending.abandon(self.step, self.component);
            self.shared.wake_reader(&mut state);
            self.shared.wake_writers(&mut state);
        }
    }
}
