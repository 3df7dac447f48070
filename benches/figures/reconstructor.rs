//! The reconstructor among a program's own threads.

use crate::measure::{Bench, Series, row, timed};
use rvmt::reconstruct::Reconstructor;
use std::thread;

const STEPS: u64 = 4_000_000;
const WRITERS: [usize; 3] = [1, 2, 4];

pub fn empty_interactions(bench: &Bench) {
    let runs = bench.interleave(WRITERS.map(|writers| timed(STEPS, move || count(writers))));
    for (writers, runs) in WRITERS.iter().zip(&runs) {
        let measure = format!("Empty interactions through the reconstructor, writers: {writers}");
        row(&measure, &Series::speed(runs).map(|speed| speed / 1e6), " M/s", "");
    }
}

/// Each writer has one component and counts in it, while this thread reads every state.
fn count(writers: usize) {
    let (program, mut witness) = Reconstructor::new(vec![0; writers]);
    thread::scope(|scope| {
        for (component, program) in std::iter::repeat_n(program, writers).enumerate() {
            scope.spawn(move || {
                for count in 1..=STEPS / writers as u64 {
                    let tickets = program.begin((), &[component]).expect("the witness is read");
                    tickets.into_iter().for_each(|ticket| ticket.publish(count));
                }
            });
        }
        while let Some(global) = witness.next_state().expect("no ticket is dropped") {
            assert_eq!(global.states.iter().sum::<u64>(), global.step);
        }
    });
}
