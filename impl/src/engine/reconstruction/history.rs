//! The last few steps of the witness, kept to explain a violation.

use super::known_state::KnownState;
use super::timeline::Timeline;
use crate::code::{Address, Slot};
use crate::engine::report::{Change, RecentStep, Violation};
use rvmt_spec::id::MonitorId;
use rvmt_spec::semantics::Origin;

pub(super) const LENGTH: u64 = 10;
const RING: u64 = LENGTH.next_power_of_two();
/// Old changes are dropped when there is no room, and room for this many more is made.
const BATCH: usize = 256;

#[derive(Default)]
pub(super) struct History {
    /// A step's origin lies at its number modulo `RING`.
    origins: [Option<Origin>; RING as usize],
    /// Each step, cell and value before, in the order of the steps.
    changes: Vec<(u64, Address, Slot)>,
}

impl History {
    #[inline(always)]
    pub fn add_step(&mut self, step: u64, origin: Option<Origin>) {
        self.origins[(step % RING) as usize] = origin;
    }

    #[inline(always)]
    pub fn add_change(&mut self, step: u64, cell: Address, before: Slot) {
        if self.changes.len() == self.changes.capacity() {
            self.make_room(step);
        }
        self.changes.push((step, cell, before));
    }

    #[cold]
    fn make_room(&mut self, step: u64) {
        self.changes.drain(..self.changes.partition_point(|&(then, ..)| then + LENGTH <= step));
        self.changes.reserve(BATCH.max(self.changes.len()));
    }

    /// A violation at the latest step, by a monitor that reads `cells`.
    pub fn violation(
        &self,
        monitor: MonitorId,
        step: u64,
        cells: &[Address],
        known: &KnownState,
        timeline: Option<&Timeline>,
    ) -> Violation {
        let value = |&cell| (known.inputs.observable(cell), known.values[cell].value());
        let time = |step| timeline.map(|timeline| timeline.instant(step));
        let mut undone = known.values.clone();
        let undo = |step: u64| {
            let read = self.changes.iter().filter(|it| it.0 == step && cells.contains(&it.1));
            let change = |(_, cell, before): &(u64, Address, Slot)| Change {
                observable: known.inputs.observable(*cell),
                before: before.value(),
                after: std::mem::replace(&mut undone[*cell], before.clone()).value(),
            };
            let mut changes: Vec<_> = read.map(change).collect();
            changes.extend(timeline.iter().flat_map(|it| it.clocks_set(step, cells)));
            changes.sort_unstable_by_key(|change| change.observable);
            let origin = self.origins[(step % RING) as usize]?;
            Some(RecentStep { step, time: time(step), origin, changes })
        };
        let mut recent: Vec<_> = (0..=step).rev().take(LENGTH as usize).filter_map(undo).collect();
        recent.reverse();
        Violation {
            monitor,
            step,
            time: time(step),
            values: cells.iter().map(value).collect(),
            recent,
        }
    }
}
