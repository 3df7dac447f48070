//! The last few steps of the witness, kept to explain a violation.

use super::Shadow;
use crate::code::{Address, Slot};
use crate::engine::{Change, RecentStep, Violation};
use rvmt_spec::id::MonitorId;
use rvmt_spec::semantics::Origin;

const LENGTH: usize = 10;

/// A step's entry is its number modulo the length.
pub(super) struct History([Entry; LENGTH]);

#[derive(Default)]
struct Entry {
    origin: Option<Origin>,
    /// The cells that it changed, each with its value before.
    changes: Vec<(Address, Slot)>,
}

impl History {
    pub fn new() -> History {
        History(Default::default())
    }

    /// Takes a step's changes, and leaves an empty list in their place.
    #[inline(always)]
    pub fn add(&mut self, step: u64, origin: Option<Origin>, changes: &mut Vec<(Address, Slot)>) {
        let entry = &mut self.0[step as usize % LENGTH];
        entry.origin = origin;
        std::mem::swap(&mut entry.changes, changes);
        changes.clear();
    }

    /// The account of a violation at the latest step, by a monitor that reads `cells`.
    pub fn account(
        &self,
        monitor: MonitorId,
        step: u64,
        cells: &[Address],
        shadow: &Shadow,
    ) -> Violation {
        let values = cells
            .iter()
            .map(|&cell| (shadow.inputs.observable(cell), shadow.values[cell].value()))
            .collect();
        let mut undone = shadow.values.clone();
        let undo = |step: u64| {
            let entry = &self.0[step as usize % LENGTH];
            let read = entry.changes.iter().filter(|(cell, _)| cells.contains(cell));
            let change = |(cell, before): &(Address, Slot)| Change {
                observable: shadow.inputs.observable(*cell),
                before: before.value(),
                after: std::mem::replace(&mut undone[*cell], before.clone()).value(),
            };
            let mut changes: Vec<_> = read.map(change).collect();
            changes.sort_by_key(|change| change.observable);
            Some(RecentStep { step, origin: entry.origin?, changes })
        };
        let mut recent: Vec<_> = (0..=step).rev().take(LENGTH).filter_map(undo).collect();
        recent.reverse();
        Violation { monitor, step, values, recent }
    }
}
