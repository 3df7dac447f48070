//! What the machine can do without an engine.

use crate::measure::{Task, timed};
use rvmt_impl::engine::burn;
use std::hint::black_box;

/// Eight philosophers as a loop over bit masks, with a uniform choice like the engine's.
pub fn philosophers(steps: u64) -> Task<'static> {
    timed(steps, move || {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut eating, mut meals) = (0_u8, [0_u64; 8]);
        for _ in 0..steps {
            // Whoever eats may stop, and whoever has no neighbour that eats may begin.
            let mut movers = eating | !(eating.rotate_left(1) | eating.rotate_right(1));
            for _ in 0..random.u32(..movers.count_ones()) {
                movers &= movers - 1;
            }
            let seat = movers.trailing_zeros();
            eating ^= 1 << seat;
            meals[seat as usize] += u64::from(eating >> seat & 1);
        }
        black_box(meals);
    })
}

/// The work of the farm on bare threads.
pub fn farm(threads: u64, steps: u64, rounds: u64) -> Task<'static> {
    timed(steps, move || {
        std::thread::scope(|scope| {
            for _ in 0..threads {
                scope.spawn(|| (0..steps / threads).for_each(|_| burn(rounds)));
            }
        });
    })
}
