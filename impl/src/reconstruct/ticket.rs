//! How a participant hands in its new state.

use super::shared::Participant;
use std::sync::Arc;

/// The duty of one participant to publish its state after one interaction.
///
/// Dropping it unused, as a panic does, ends the witness with [`Abandoned`](super::Error::Abandoned).
#[must_use = "the witness cannot pass this step until the state is published"]
pub struct Ticket<S, L> {
    /// Gone once it is used.
    participant: Option<Box<Participant<S, L>>>,
    step: u64,
}

impl<S, L> Ticket<S, L> {
    pub(super) fn new(participant: Box<Participant<S, L>>, step: u64) -> Self {
        Ticket { participant: Some(participant), step }
    }

    /// The participant's index.
    pub fn component(&self) -> usize {
        self.participant().component
    }

    /// The interaction's step, counted from 1.
    pub fn step(&self) -> u64 {
        self.step
    }

    /// Gives the component's state after the interaction, and makes it ready for the next one.
    /// It never waits for another component or for the reader.
    #[inline]
    pub fn publish(mut self, new: S) {
        let Participant { shared, component } = self.participant();
        let line = shared.notation.as_ref().map(|notation| notation.published(*component, &new));
        let participant = self.participant.take().expect("it is unused");
        #[allow(unsafe_code)]
        // SAFETY: `participant` keeps the pointee alive, here or among the spare ones. Another thread
        // can drop it from there only after the lock is released, which is the last use of `shared`.
        let shared = unsafe { &*Arc::as_ptr(&participant.shared) };
        let mut state = shared.lock();
        if let Some(line) = line {
            state.lines.push(line);
        }
        state.pending.publish(self.step, participant.component, new);
        let known = state.pending.known();
        let reader = state.reader.take_if(|(_, wanted)| known >= *wanted);
        if state.is_open {
            state.spare.push(participant);
        }
        drop(state);
        if let Some((reader, _)) = reader {
            reader.wake();
        }
    }

    fn participant(&self) -> &Participant<S, L> {
        self.participant.as_ref().expect("it is unused")
    }
}

#[cold]
fn abandon<S, L>(participant: &Participant<S, L>, step: u64) {
    participant.shared.announce(|state| state.pending.abandon(step, participant.component));
}

impl<S, L> Drop for Ticket<S, L> {
    #[inline]
    fn drop(&mut self) {
        if let Some(participant) = self.participant.take() {
            abandon(&participant, self.step);
        }
    }
}
