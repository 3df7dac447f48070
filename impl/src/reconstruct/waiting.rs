//! Waiting, which is the same for a thread and for a task: each leaves a [`Waker`] behind.

use super::sync::{Thread, current, park};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::task::{Poll, Wake, Waker};

/// Those who wait for room in the window, in the order in which they came.
#[derive(Default)]
pub(super) struct Queue {
    wakers: BTreeMap<Place, Waker>,
    arrivals: u64,
}

/// A place in the [`Queue`]. One who is woken and finds no room goes back to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place(u64);

impl Queue {
    /// Gives the waker that this one replaces.
    pub fn join(&mut self, place: &mut Option<Place>, waker: Waker) -> Option<Waker> {
        self.arrivals += 1;
        self.wakers.insert(*place.get_or_insert(Place(self.arrivals)), waker)
    }

    /// Gives nothing if the one at this place has been woken.
    pub fn leave(&mut self, place: Place) -> Option<Waker> {
        self.wakers.remove(&place)
    }

    pub fn take_first(&mut self) -> Option<Waker> {
        self.wakers.pop_first().map(|(_, waker)| waker)
    }

    pub fn take_all(&mut self) -> impl Iterator<Item = Waker> + use<> {
        std::mem::take(&mut self.wakers).into_values()
    }

    pub fn is_empty(&self) -> bool {
        self.wakers.is_empty()
    }
}

struct Sleeper(Thread);

impl Wake for Sleeper {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

/// A waker that unparks this thread.
pub(super) fn thread_waker() -> Waker {
    Waker::from(Arc::new(Sleeper(current())))
}

/// Lets this thread sleep until `poll` is ready.
pub(super) fn block_on<T>(mut poll: impl FnMut(&Waker) -> Poll<T>) -> T {
    let waker = thread_waker();
    loop {
        match poll(&waker) {
            Poll::Ready(result) => return result,
            Poll::Pending => park(),
        }
    }
}
