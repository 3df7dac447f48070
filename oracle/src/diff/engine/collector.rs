//! Collects what the engine shows of a run.

use crate::diff::{Case, Delivered, Observation};
use rvmt_impl::engine::{Observer, Witness};
use rvmt_spec::monitor::Observable;
use rvmt_spec::record::{Event, Moment, TimeEvent};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

/// No step of a generated system has this many entries, so a run with more has lost count.
const MOST_ENTRIES_PER_STEP: u64 = 1000;

/// The engine writes to it as its observer, and so does the scheduler.
pub(super) struct Collector {
    observables: Vec<Observable>,
    most_entries: u64,
    entries: Mutex<Vec<Observation>>,
}

impl Collector {
    pub fn new(case: &Case) -> Collector {
        let most_entries = (case.steps() + 1) * MOST_ENTRIES_PER_STEP;
        Collector { observables: case.observables(), most_entries, entries: Mutex::default() }
    }

    /// Adds an entry, and says whether the run may go on.
    pub fn note(&self, entry: Observation) -> ControlFlow<()> {
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        entries.push(entry);
        if entries.len() as u64 > self.most_entries {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    pub fn into_entries(self) -> Vec<Observation> {
        self.entries.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for &Collector {
    fn event(&mut self, event: &Event, _: Moment) -> ControlFlow<()> {
        self.note(Observation::Event(event.clone()))
    }

    fn time(&mut self, event: &TimeEvent) -> ControlFlow<()> {
        self.note(Observation::Time(event.clone()))
    }

    fn witness(&mut self, witness: &Witness) -> ControlFlow<()> {
        self.note(Observation::State(Delivered {
            step: witness.step,
            origin: witness.origin,
            standings: witness.standings.to_vec(),
            values: self.observables.iter().map(|&read| witness.value(read)).collect(),
        }))
    }
}
