use super::*;
use std::io::{self, Write};
use std::sync::{Arc, Mutex};
use std::thread;

type Counter = Reconstructor<i32, &'static str>;

fn only<T>(tickets: Result<Vec<T>, Error>) -> T {
    tickets.unwrap().pop().unwrap()
}

fn known(witness: &mut Witness<i32, &'static str>) -> Vec<Vec<i32>> {
    std::iter::from_fn(|| witness.try_next_state().unwrap().map(|q| q.states.clone())).collect()
}

#[test]
fn a_state_waits_for_every_earlier_step() {
    let (counter, mut witness) = Counter::new(vec![0, 0]);
    let slow = only(counter.begin("slow", &[0]));
    only(counter.begin("quick", &[1])).publish(1);
    only(counter.begin("quick", &[1])).publish(2);
    assert_eq!(known(&mut witness), [[0, 0]]);
    slow.publish(7);
    assert_eq!(known(&mut witness), [[7, 0], [7, 1], [7, 2]]);
    drop(counter);
    assert_eq!(witness.next_state().unwrap(), None);
}

#[test]
fn misuse_is_refused_and_changes_nothing() {
    let (counter, mut witness) = Counter::builder(vec![0, 0, 0]).window(2).build();
    let first = only(counter.begin("a", &[1]));
    let refusal = |among: &[usize]| counter.try_begin("b", among).err().unwrap().to_string();
    assert_eq!(refusal(&[]), "an interaction needs at least one participant");
    assert_eq!(refusal(&[3, 0]), "there is no component 3");
    assert_eq!(refusal(&[0, 2, 0]), "component 0 is named twice in one interaction");
    assert_eq!(refusal(&[0, 1]), "component 1 is still busy with step 1");
    let second = only(counter.begin("c", &[0]));
    assert_eq!(refusal(&[2]), "the window is full");
    assert_eq!((second.step(), second.component()), (2, 0));
    second.publish(5);
    first.publish(6);
    assert_eq!(known(&mut witness), [[0, 0, 0], [0, 6, 0], [5, 6, 0]]);
}

#[test]
fn a_panic_frees_those_who_wait_and_keeps_the_earlier_states() {
    let (counter, mut witness) = Counter::builder(vec![0, 0, 0]).window(2).build();
    let earlier = only(counter.begin("earlier", &[0]));
    let failing = only(counter.begin("failing", &[1]));
    thread::scope(|scope| {
        let waiting = scope.spawn(|| counter.begin("waits for room", &[2]).err());
        let crash = scope.spawn(move || {
            let _held = failing;
            std::panic::resume_unwind(Box::new("the participant fails"))
        });
        assert!(crash.join().is_err());
        assert!(matches!(
            waiting.join().unwrap(),
            Some(Error::Abandoned { component: 1, step: 2 })
        ));
    });
    earlier.publish(1);
    assert_eq!(witness.next_state().unwrap().unwrap().step, 0);
    assert_eq!(witness.next_state().unwrap().unwrap().states, [1, 0, 0]);
    assert!(matches!(witness.next_state(), Err(Error::Abandoned { component: 1, step: 2 })));
}

#[test]
fn dropping_the_witness_frees_those_who_wait() {
    let (counter, witness) = Counter::builder(vec![0]).window(1).build();
    only(counter.begin("fills the window", &[0])).publish(1);
    let waiting = thread::spawn(move || counter.begin("waits for room", &[0]).err());
    drop(witness);
    assert!(matches!(waiting.join().unwrap(), Some(Error::Unread)));
}

#[test]
fn threads_lose_no_step_under_a_narrow_window() {
    let (counter, mut witness) = Counter::builder(vec![0; 4]).window(3).build();
    for component in 0..4 {
        let counter = counter.clone();
        let count =
            move || (1..=2000).for_each(|n| only(counter.begin("add", &[component])).publish(n));
        thread::spawn(count);
    }
    drop(counter);
    let mut last = Vec::new();
    while let Some(global) = witness.next_state().unwrap() {
        assert_eq!(global.states.iter().sum::<i32>() as u64, global.step);
        last.clone_from(&global.states);
    }
    assert_eq!(last, [2000; 4]);
}

struct Terse;

impl Notation<i32, &'static str> for Terse {
    fn header(&self) -> String {
        "head".to_owned()
    }
    fn began(&self, label: &&str, participants: &[usize]) -> String {
        format!("{label}{participants:?}")
    }
    fn published(&self, component: usize, state: &i32) -> String {
        format!("{component}={state}")
    }
}

#[derive(Clone, Default)]
struct Sheet(Arc<Mutex<Vec<u8>>>);

impl Write for Sheet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn the_trace_keeps_the_order_of_events_also_when_closed_early() {
    let sheet = Sheet::default();
    let (counter, witness) = Counter::builder(vec![0, 0]).record(sheet.clone(), Terse).build();
    let slow = only(counter.begin("a", &[0]));
    only(counter.begin("b", &[1])).publish(4);
    slow.publish(3);
    witness.close().unwrap();
    assert_eq!(*sheet.0.lock().unwrap(), b"head\na[0]\nb[1]\n1=4\n0=3\n");
}

#[test]
fn a_trace_that_does_not_fit_is_an_error() {
    let full = io::Cursor::new([0; 8]);
    let (counter, mut witness) = Counter::builder(vec![0]).record(full, Terse).build();
    only(counter.begin("a", &[0])).publish(1);
    assert!(witness.try_next_state().is_ok() && witness.try_next_state().is_ok());
    assert!(matches!(witness.try_next_state(), Err(Error::Record(_))));
    assert!(matches!(witness.try_next_state(), Err(Error::Unread)));
    assert!(matches!(counter.begin("b", &[0]), Err(Error::Unread)));
}

#[test]
fn everything_is_freed_in_whatever_order_the_ends_go() {
    for last in 0..3 {
        let label = Arc::new(());
        let (counter, witness) = Reconstructor::new(vec![0, 0]);
        only(counter.begin(label.clone(), &[0])).publish(1);
        let ticket = only(counter.begin(label.clone(), &[1]));
        let mut ends: [Box<dyn FnOnce()>; 3] = [
            Box::new(|| drop(counter)),
            Box::new(|| ticket.publish(2)),
            Box::new(|| drop(witness)),
        ];
        ends.rotate_left(last);
        ends.into_iter().for_each(|end| end());
        assert_eq!(Arc::strong_count(&label), 1);
    }
}
