//! One instance of a property for each key of a trace.

use super::{AnyLogic, Clock, Letter, MonitorError, Time, TimedReader, Verdict};
use std::collections::{BTreeMap, BTreeSet};

/// A line of a log, or a step of a program. No instance reads one that has no key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record<K> {
    pub key: Option<K>,
    pub time: Time,
    pub letter: Letter,
}

/// The verdict of each key that occurs in the trace.
pub fn verdicts<'k, K: Ord>(
    logic: &AnyLogic,
    clock: Clock,
    trace: &'k [Record<K>],
) -> Result<BTreeMap<&'k K, Verdict>, MonitorError> {
    let keys: BTreeSet<&K> = trace.iter().filter_map(|record| record.key.as_ref()).collect();
    keys.into_iter().map(|key| Ok((key, verdict(logic, clock, trace, key)?))).collect()
}

/// An instance reads the records of its key, and time passes up to the last record of all.
fn verdict<K: Eq>(
    logic: &AnyLogic,
    clock: Clock,
    trace: &[Record<K>],
    key: &K,
) -> Result<Verdict, MonitorError> {
    let own: Vec<_> = trace.iter().filter(|record| record.key.as_ref() == Some(key)).collect();
    let first = TimedReader::start(logic, clock, &own[0].letter, own[0].time)?;
    let reader = own[1..].iter().try_fold(first, |it, next| it.step(&next.letter, next.time))?;
    Ok(reader.pass(trace[trace.len() - 1].time)?.verdict())
}

/// The verdict of all keys together. It is never `true`, because another key may come.
pub fn worst(verdicts: impl IntoIterator<Item = Verdict>) -> Verdict {
    verdicts.into_iter().fold(Verdict::CurrentlyTrue, Verdict::min)
}
