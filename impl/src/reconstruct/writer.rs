//! The end of a reconstructor that the program's threads use.

use super::error::Error;
use super::shared::{Guard, Participant, Shared};
use super::sync::park_briefly;
use super::ticket::Ticket;
use super::waiting::{Place, block_on, thread_waker};
use smallvec::SmallVec;
use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Poll, Waker};

/// Takes note of interactions. `S` is a component's state, and `L` an interaction's label.
///
/// Threads and tasks may share it or clone it. The witness ends when the last clone has been dropped.
pub struct Reconstructor<S, L>(Arc<Opening<S, L>>);

/// Lives as long as an interaction may begin.
struct Opening<S, L> {
    shared: Arc<Shared<S, L>>,
}

/// One who may have to wait for room. It leaves the queue when it is dropped.
struct Waiter<'a, S, L> {
    shared: &'a Shared<S, L>,
    place: Option<Place>,
}

impl<S, L> Reconstructor<S, L> {
    pub(super) fn on(shared: Arc<Shared<S, L>>) -> Self {
        Reconstructor(Arc::new(Opening { shared }))
    }

    /// Says that an interaction begins, and gives each participant's ticket, in the order given.
    ///
    /// The order of these calls is the order of the witness. It waits only while the window is full.
    /// After an error nothing has begun.
    #[inline]
    pub fn begin(&self, label: L, participants: &[usize]) -> Result<Vec<Ticket<S, L>>, Error> {
        let line = self.prepare(&label, participants)?;
        match self.0.shared.admit(participants)? {
            Some(state) => Ok(self.start(state, label, participants, line)),
            None => self.begin_later(label, participants, line),
        }
    }

    /// As [`begin`](Self::begin), but only the task waits, on any executor.
    ///
    /// The interaction begins in the poll that gives the tickets. If the future is dropped before
    /// that, nothing has begun.
    pub async fn begin_async(
        &self,
        label: L,
        participants: &[usize],
    ) -> Result<Vec<Ticket<S, L>>, Error> {
        let line = self.prepare(&label, participants)?;
        let mut waiter = Waiter { shared: &self.0.shared, place: None };
        let state = poll_fn(|context| waiter.poll(participants, context.waker())).await?;
        Ok(self.start(state, label, participants, line))
    }

    /// As [`begin`](Self::begin), but a full window is an error.
    /// It suits a thread that also reads the witness, which would otherwise wait for itself.
    pub fn try_begin(&self, label: L, participants: &[usize]) -> Result<Vec<Ticket<S, L>>, Error> {
        let line = self.prepare(&label, participants)?;
        let state = self.0.shared.admit(participants)?.ok_or(Error::WindowFull)?;
        Ok(self.start(state, label, participants, line))
    }

    /// Checks the participants, and gives the line of the trace if there is one.
    #[inline(always)]
    fn prepare(&self, label: &L, among: &[usize]) -> Result<Option<String>, Error> {
        let shared = &self.0.shared;
        let is_ascending = among.is_sorted_by(|a, b| a < b);
        if !is_ascending || among.last().is_none_or(|&last| last >= shared.components) {
            check_participants(among, shared.components)?;
        }
        Ok(shared.notation.as_ref().map(|notation| notation.began(label, among)))
    }

    /// The thread first gives the reader a moment to make much room, or it would be woken for each step.
    #[cold]
    fn begin_later(
        &self,
        label: L,
        among: &[usize],
        line: Option<String>,
    ) -> Result<Vec<Ticket<S, L>>, Error> {
        let shared = &*self.0.shared;
        if shared.pause_if_full(thread_waker()) {
            park_briefly();
        }
        let mut waiter = Waiter { shared, place: None };
        let state = block_on(|waker| waiter.poll(among, waker))?;
        Ok(self.start(state, label, among, line))
    }

    #[inline(always)]
    fn start(
        &self,
        mut state: Guard<S, L>,
        label: L,
        among: &[usize],
        line: Option<String>,
    ) -> Vec<Ticket<S, L>> {
        if let Some(line) = line {
            state.lines.push(line);
        }
        let step = state.pending.begin(label, among);
        let shared = &self.0.shared;
        let mut ticket = |&component: &usize| {
            let new = || Box::new(Participant { shared: shared.clone(), component });
            let mut participant = state.spare.pop().unwrap_or_else(new);
            participant.component = component;
            Ticket::new(participant, step)
        };
        match among {
            [only] => {
                let ticket = ticket(only);
                drop(state);
                vec![ticket]
            }
            _ => among.iter().map(ticket).collect(),
        }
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

impl<'a, S, L> Waiter<'a, S, L> {
    fn poll(&mut self, among: &[usize], waker: &Waker) -> Poll<Result<Guard<'a, S, L>, Error>> {
        if let Some(state) = self.shared.admit(among)? {
            return Poll::Ready(Ok(state));
        }
        self.shared.join_queue(&mut self.place, waker);
        self.shared.admit(among).transpose().map_or(Poll::Pending, Poll::Ready)
    }
}

impl<S, L> Drop for Waiter<'_, S, L> {
    fn drop(&mut self) {
        if let Some(place) = self.place {
            self.shared.leave_queue(place);
        }
    }
}

impl<S, L> Clone for Reconstructor<S, L> {
    fn clone(&self) -> Self {
        Reconstructor(self.0.clone())
    }
}

impl<S, L> Drop for Opening<S, L> {
    fn drop(&mut self) {
        self.shared.announce(|state| {
            state.is_open = false;
            std::mem::take(&mut state.spare)
        });
    }
}
