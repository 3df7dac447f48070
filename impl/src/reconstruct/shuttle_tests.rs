//! The reconstructor under shuttle, which chooses the interleavings and fails on a deadlock.
//! Each test runs with ends that block, with ends that await, and with one of each.

// Its own source is compiled a second time here, against shuttle's primitives.
#![allow(clippy::duplicate_mod, dead_code)]

#[path = "builder.rs"]
mod builder;
#[path = "shared.rs"]
mod shared;
#[path = "ticket.rs"]
mod ticket;
#[path = "waiting.rs"]
mod waiting;
#[path = "witness.rs"]
mod witness;
#[path = "writer.rs"]
mod writer;

mod sync {
    pub(super) use shuttle::sync::atomic::{AtomicBool, AtomicU64, Ordering};
    pub(super) use shuttle::sync::{Mutex, MutexGuard};
    pub(super) use shuttle::thread::{Thread, current, park, yield_now as park_briefly};

    pub(super) const BUSY_BATCH: usize = 2;

    pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
        mutex.lock().unwrap()
    }
}

use super::{Error, error, notation, pending};
use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::sync::{Condvar, Mutex};
use shuttle::thread::{spawn, yield_now};
use shuttle::{Config, Runner};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::task::{Context, Poll, Wake, Waker};

const SCHEDULES: usize = 300;

type Counters = writer::Reconstructor<u64, ()>;
type Ticket = ticket::Ticket<u64, ()>;
type Witness = witness::Witness<u64, ()>;

/// How an end waits.
#[derive(Clone, Copy)]
enum Style {
    Blocking,
    Async,
}

impl Style {
    fn begin(self, counters: &Counters, among: &[usize]) -> Result<Vec<Ticket>, Error> {
        match self {
            Style::Blocking => counters.begin((), among),
            Style::Async => block_on(counters.begin_async((), among)),
        }
    }

    fn count(self, counters: &Counters, component: usize, value: u64) -> Result<(), Error> {
        self.begin(counters, &[component])?.remove(0).publish(value);
        Ok(())
    }

    fn next(self, witness: &mut Witness) -> Result<Option<Vec<u64>>, Error> {
        let global = match self {
            Style::Blocking => witness.next_state(),
            Style::Async => block_on(witness.next_state_async()),
        };
        Ok(global?.map(|global| global.states.clone()))
    }

    fn rest(self, witness: &mut Witness) -> Vec<Vec<u64>> {
        std::iter::from_fn(|| self.next(witness).unwrap()).collect()
    }
}

/// Runs a test with each style of the writers and of the reader.
fn check(test: fn(Style, Style)) {
    for writers in [Style::Blocking, Style::Async] {
        for reader in [Style::Blocking, Style::Async] {
            let random = RandomScheduler::new_from_seed(1, SCHEDULES);
            Runner::new(random, Config::new()).run(move || test(writers, reader));
            let few_switches = PctScheduler::new_from_seed(1, 3, SCHEDULES);
            Runner::new(few_switches, Config::new()).run(move || test(writers, reader));
        }
    }
}

fn counters(components: usize, window: usize) -> (Counters, Witness) {
    Counters::builder(vec![0; components]).window(window).build()
}

#[derive(Default)]
struct Signal(Mutex<bool>, Condvar);

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        *self.0.lock().unwrap() = true;
        self.1.notify_one();
    }
}

/// An executor that has a new waker for each poll, and polls only when the latest has been woken.
/// Shuttle's own loses a wake-up that comes while the future waits for a mutex.
fn block_on<F: Future>(future: F) -> F::Output {
    let mut future = pin!(future);
    loop {
        let signal = Arc::new(Signal::default());
        let waker = Waker::from(signal.clone());
        if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(&waker)) {
            return output;
        }
        drop(signal.1.wait_while(signal.0.lock().unwrap(), |is_woken| !*is_woken));
    }
}

/// Polls a future with a waker that wakes nobody.
fn poll_once<F: Future>(future: Pin<&mut F>) -> Poll<F::Output> {
    future.poll(&mut Context::from_waker(Waker::noop()))
}

#[test]
fn no_step_is_lost_and_the_window_holds() {
    check(|writers, reader| {
        let (counters, mut witness) = counters(3, 2);
        // The number of states that the reader has asked for, the initial one included.
        let asked = Arc::new(AtomicU64::new(0));
        for component in 0..3 {
            let (counters, asked) = (counters.clone(), asked.clone());
            spawn(move || {
                for value in 1..=2 {
                    let ticket = writers.begin(&counters, &[component]).unwrap().remove(0);
                    assert!(ticket.step() <= asked.load(SeqCst).saturating_sub(1) + 2);
                    ticket.publish(value);
                }
            });
        }
        drop(counters);
        for step in 0..=6 {
            asked.fetch_add(1, SeqCst);
            assert_eq!(reader.next(&mut witness).unwrap().unwrap().iter().sum::<u64>(), step);
        }
        assert_eq!(reader.next(&mut witness).unwrap(), None);
    });
}

#[test]
fn tickets_handed_to_other_threads_give_states_in_order() {
    check(|writers, reader| {
        let (counters, mut witness) = counters(3, 2);
        spawn(move || {
            for (among, value) in [(&[0, 1][..], 1), (&[2], 2)] {
                for ticket in writers.begin(&counters, among).unwrap() {
                    spawn(move || ticket.publish(value));
                }
            }
        });
        assert_eq!(reader.rest(&mut witness), [[0, 0, 0], [1, 1, 0], [1, 1, 2]]);
    });
}

#[test]
fn each_state_read_lets_one_writer_in_although_the_reader_stops() {
    check(|writers, reader| {
        let (counters, mut witness) = counters(2, 2);
        (1..=2).for_each(|value| writers.count(&counters, 0, value).unwrap());
        let waiting = [0, 1].map(|component| {
            let counters = counters.clone();
            spawn(move || writers.count(&counters, component, 9).unwrap())
        });
        (0..=2).for_each(|step| assert_eq!(reader.next(&mut witness).unwrap().unwrap()[0], step));
        waiting.into_iter().for_each(|writer| writer.join().unwrap());
        assert!(matches!(counters.try_begin((), &[0]), Err(Error::WindowFull)));
    });
}

#[test]
fn a_dropped_ticket_frees_everyone_and_keeps_the_earlier_states() {
    check(|writers, reader| {
        let (counters, mut witness) = counters(4, 2);
        let [earlier, dropped] = [0, 1].map(|it| writers.begin(&counters, &[it]).unwrap());
        let waiting = [2, 3].map(|component| {
            let counters = counters.clone();
            spawn(move || writers.count(&counters, component, 1))
        });
        spawn(move || drop(dropped));
        spawn(move || earlier.into_iter().for_each(|ticket| ticket.publish(7)));
        assert_eq!(reader.next(&mut witness).unwrap().unwrap(), [0, 0, 0, 0]);
        assert_eq!(reader.next(&mut witness).unwrap().unwrap(), [7, 0, 0, 0]);
        let is_abandoned = |error: &Error| matches!(error, Error::Abandoned { step: 2, .. });
        assert!(is_abandoned(&reader.next(&mut witness).unwrap_err()));
        // Step 1 has made room for one of them at most.
        let refusals = waiting.map(|writer| writer.join().unwrap().err());
        assert!(refusals.iter().any(Option::is_some));
        assert!(refusals.iter().flatten().all(is_abandoned));
    });
}

#[test]
fn a_dropped_witness_frees_every_writer() {
    check(|writers, _| {
        let (counters, witness) = counters(2, 1);
        writers.count(&counters, 0, 1).unwrap();
        let waiting = [0, 1].map(|component| {
            let counters = counters.clone();
            spawn(move || writers.count(&counters, component, 2))
        });
        drop(witness);
        for writer in waiting {
            assert!(matches!(writer.join().unwrap(), Err(Error::Unread)));
        }
    });
}

#[test]
fn a_cancelled_writer_begins_nothing_and_hands_its_room_on() {
    check(|writers, reader| {
        let (counters, mut witness) = counters(2, 1);
        writers.count(&counters, 0, 1).unwrap();
        let mut cancelled = Box::pin(counters.begin_async((), &[0]));
        assert!(poll_once(cancelled.as_mut()).is_pending());
        let other = counters.clone();
        spawn(move || writers.count(&other, 1, 5).unwrap());
        let states = spawn(move || reader.rest(&mut witness));
        yield_now();
        drop(cancelled);
        drop(counters);
        assert_eq!(states.join().unwrap(), [[0, 0], [1, 0], [1, 5]]);
    });
}

#[test]
fn a_writer_that_is_woken_and_refused_hands_its_room_on() {
    check(|writers, reader| {
        let (counters, mut witness) = counters(2, 2);
        (1..=2).for_each(|value| writers.count(&counters, 0, value).unwrap());
        // Of the two that want component 0, one is refused, since the other keeps its ticket.
        let waiting = [0, 0, 1].map(|component| {
            let counters = counters.clone();
            spawn(move || writers.begin(&counters, &[component]))
        });
        (0..=2).for_each(|_| drop(reader.next(&mut witness).unwrap()));
        let [first, second, other] = waiting;
        let other = other.join().unwrap().unwrap();
        // The one that is left may wait for room before it is refused.
        drop(witness);
        let begun = [first, second].map(|writer| writer.join().unwrap());
        assert!(begun.iter().any(Result::is_err));
        assert_eq!(other[0].component(), 1);
    });
}

#[test]
fn a_cancelled_reader_loses_no_state() {
    check(|writers, reader| {
        let (counters, mut witness) = counters(1, 1);
        spawn(move || (1..=3).for_each(|value| writers.count(&counters, 0, value).unwrap()));
        for step in 0..=3 {
            let early = poll_once(pin!(witness.next_state_async()));
            let states = match early {
                Poll::Ready(global) => global.unwrap().unwrap().states.clone(),
                Poll::Pending => reader.next(&mut witness).unwrap().unwrap(),
            };
            assert_eq!(states, [step]);
        }
    });
}
