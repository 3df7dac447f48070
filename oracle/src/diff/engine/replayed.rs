//! The trace of the engine's run has to replay.

use crate::diff::{Case, Observation};
use crate::replay::{Conformance, Options, Recording};
use rvmt_impl::engine::Report;
use rvmt_lang::source::Lines;
use rvmt_spec::record::Event;
use std::error::Error;

/// A step that loops without end makes more calls than a line of a trace may hold.
const MOST_CALLS: usize = 100_000;

fn fits_a_line(entry: &Observation) -> bool {
    match entry {
        Observation::Event(
            Event::Init { outcomes, .. }
            | Event::Fire { outcomes, .. }
            | Event::Done { outcomes, .. }
            | Event::Failed { outcomes, .. },
        ) => outcomes.len() <= MOST_CALLS,
        _ => true,
    }
}

pub(super) fn check(
    case: &Case,
    entries: &[Observation],
    report: &Report,
) -> Result<(), Box<dyn Error>> {
    if !entries.iter().all(fits_a_line) {
        return Ok(());
    }
    let mut trace = Vec::new();
    case.record(&mut trace, &case.header(), entries)?.close(report, case.any_properties())?;
    let recording = Recording::open(Lines::new("the trace", &trace[..]))?;
    match recording
        .replay_any(case.system(), case.any_properties(), Options::default())?
        .conformance
    {
        Conformance::Conforms => Ok(()),
        Conformance::Fault(fault) => Err(fault.into()),
        Conformance::Undecided(doubt) => Err(doubt.into()),
    }
}
