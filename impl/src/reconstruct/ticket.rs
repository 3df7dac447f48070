//! How a participant hands in its new state.

use super::shared::Shared;
use std::sync::Arc;

/// The duty of one participant to publish its state after one interaction.
///
/// Dropping it unused, as a panic does, ends the witness with [`Abandoned`](super::Error::Abandoned).
#[must_use = "the witness cannot pass this step until the state is published"]
pub struct Ticket<S, L> {
    /// Gone once it is used.
    participant: Option<Arc<Participant<S, L>>>,
    step: u64,
}

/// A component. Its tickets point here, so that they fit in registers and share no count with others.
pub(super) struct Participant<S, L> {
    pub shared: Arc<Shared<S, L>>,
    pub component: usize,
}

impl<S, L> Ticket<S, L> {
    pub(super) fn new(participant: Arc<Participant<S, L>>, step: u64) -> Self {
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
        let Participant { shared, component } = &*participant;
        let mut state = shared.lock();
        if let Some(line) = line {
            state.lines.push(line);
        }
        state.pending.publish(self.step, *component, new);
        let known = state.pending.known();
        if let Some((reader, _)) = state.reader.take_if(|(_, wanted)| known >= *wanted) {
            drop(state);
            reader.wake();
        }
    }

    fn participant(&self) -> &Participant<S, L> {
        self.participant.as_ref().expect("it is unused")
    }
}

impl<S, L> Participant<S, L> {
    #[cold]
    fn abandon(self: Arc<Self>, step: u64) {
        self.shared.announce(|state| state.pending.abandon(step, self.component));
    }
}

impl<S, L> Drop for Ticket<S, L> {
    #[inline]
    fn drop(&mut self) {
        if let Some(participant) = self.participant.take() {
            participant.abandon(self.step);
        }
    }
}
