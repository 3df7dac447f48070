//! An instance, with the records that it may yet name as causes.

use super::finding::{Violation, Waiting};
use crate::monitor::{Instance, SharedMachine};
use rvmt_spec::monitor::{MonitorError, Time, Verdict};

/// So few records are not worth pruning.
const FEW_RECORDS: usize = 4;

pub(super) struct Tracked<R> {
    pub instance: Instance,
    /// Each with its step, the oldest first.
    records: Vec<(u64, R)>,
    /// Twice the number that the last pruning left, so that pruning costs little for each record.
    prune_at: usize,
}

impl<R> Tracked<R> {
    pub fn new(instance: Instance) -> Self {
        Tracked { instance, records: Vec::new(), prune_at: FEW_RECORDS }
    }

    #[inline(always)]
    pub fn read(
        &mut self,
        machine: &mut SharedMachine,
        step: u64,
        time: Option<Time>,
        letter: &[u64],
        record: impl FnOnce() -> R,
    ) -> Result<Verdict, MonitorError> {
        let verdict = machine.step(&mut self.instance, letter, step, time.unwrap_or_default())?;
        if machine.keeps_last(&self.instance) && !verdict.is_final() {
            self.keep(machine, step, record());
        }
        Ok(verdict)
    }

    #[inline(never)]
    fn keep(&mut self, machine: &SharedMachine, step: u64, record: R) {
        if self.records.len() >= self.prune_at {
            self.retain(&machine.causes(&self.instance));
            self.prune_at = FEW_RECORDS.max(2 * self.records.len());
        } else if self.records.is_empty() {
            // Most keys never have a second one.
            self.records.reserve_exact(1);
        }
        self.records.push((step, record));
    }

    fn retain(&mut self, causes: &[u64]) {
        self.records.retain(|(step, _)| causes.binary_search(step).is_ok());
    }

    /// Gives up the records of an instance that has become `false` at `step`.
    #[cold]
    pub fn violation(
        &mut self,
        machine: &SharedMachine,
        key: Option<Box<str>>,
        step: u64,
        has_time: bool,
    ) -> Violation<R> {
        let steps = machine.causes(&self.instance);
        self.retain(&steps);
        let records = std::mem::take(&mut self.records);
        Violation {
            key,
            step,
            is_overdue: has_time && steps.last() != Some(&step),
            since: records.first().map_or(step, |(oldest, _)| *oldest),
            causes: records.into_iter().map(|(_, record)| record).collect(),
        }
    }

    /// An instance that became `currently-false` at `step`.
    pub fn waiting<'a>(
        &'a self,
        machine: &SharedMachine,
        key: Option<&'a str>,
        step: u64,
    ) -> Waiting<'a, R> {
        let steps = machine.causes(&self.instance);
        let causes = self.records.iter().filter(|(step, _)| steps.binary_search(step).is_ok());
        let since = causes.clone().next().map_or(step, |(oldest, _)| *oldest);
        Waiting { key, since, causes: causes.map(|(_, record)| record).collect() }
    }
}
