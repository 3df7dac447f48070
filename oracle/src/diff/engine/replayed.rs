//! The trace of the engine's run has to replay.

use crate::diff::{Case, Observation};
use crate::replay::{Conformance, Options, Recording};
use rvmt_impl::engine::Report;
use rvmt_lang::source::Lines;
use std::error::Error;

pub(super) fn check(
    case: &Case,
    entries: &[Observation],
    report: &Report,
) -> Result<(), Box<dyn Error>> {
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
