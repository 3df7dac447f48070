//! `rvmt replay`.

mod bad_input;
mod choices;
mod choices_only;
mod endings;
mod externals;
mod generated;
mod logs;
mod saved;
mod shrink;
mod steps;
mod threaded_logs;
mod timed;
mod timed_logs;
mod timed_runs;

use crate::support::{load, read};
use rvmt_lang::property;
use rvmt_lang::source::Lines;
use rvmt_oracle::replay::{Conformance, Error, Options, Recording, Report};

const HEADER: &str = r#"{"format":"rvmt-trace","version":1}"#;

fn task() -> String {
    read("models/task.bip")
}

/// A model with these declarations, and a few port and connector types.
fn model(declarations: &str) -> String {
    format!(
        "package test
           port type Signal()
           connector type One(Signal a) define a end
           connector type Cast(Signal a, Signal b, Signal c) define a' b c end
           {declarations}
         end"
    )
}

/// A trace of these lines, in which a single quote stands for a double one.
fn trace(lines: &[&str]) -> String {
    format!("{HEADER}\n{}\n", lines.join("\n").replace('\'', "\""))
}

/// The report on a trace or a log, and the lines of its witness.
fn try_replay(
    model: &str,
    invariants: &[&str],
    text: &[u8],
) -> Result<(Report, Vec<serde_json::Value>), Error> {
    let system = load(model);
    let sources = invariants.iter().map(|it| property::PropertySource::Invariant((*it).into()));
    let properties = property::compile_any(&sources.collect::<Vec<_>>(), &system).unwrap();
    let (mut witness, mut options) = (Vec::new(), Options::default());
    options.witness = Some(&mut witness);
    let report =
        Recording::open(Lines::new("test", text))?.replay_any(&system, &properties, options)?;
    let states = serde_json::Deserializer::from_slice(&witness).into_iter();
    Ok((report, states.map(Result::unwrap).collect()))
}

fn replay(model: &str, invariants: &[&str], lines: &[&str]) -> Report {
    try_replay(model, invariants, trace(lines).as_bytes()).unwrap().0
}

/// `conforms`, or the fault or the doubt with its line. The header is line 1.
fn checked(model: &str, lines: &[&str]) -> String {
    said(&replay(model, &[], lines))
}

/// The line of the fault, which there must be.
#[track_caller]
fn faulty_line(model: &str, lines: &[&str]) -> u64 {
    match replay(model, &[], lines).conformance {
        Conformance::Fault(fault) => fault.line,
        other => panic!("no fault: {other:?}"),
    }
}

fn said(report: &Report) -> String {
    match &report.conformance {
        Conformance::Conforms => "conforms".to_owned(),
        Conformance::Fault(fault) => fault.to_string(),
        Conformance::Undecided(doubt) => format!("inconclusive at {doubt}"),
    }
}
