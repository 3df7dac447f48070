//! `rvmt replay`.

mod print;
mod shrink;
mod subject;

pub(super) use subject::{Receivers, Subject, SubjectArgs};

use super::diff::seconds;
use super::files;
use super::files::input::{Input, unless_interrupted};
use super::output::Output;
use super::status::{Outcome, Refusal, Status};
use rvmt_lang::trace::Ending;
use rvmt_oracle::replay::{Cause, Conformance, Error, Recording, Report};
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::time::Duration;

/// Check a trace, or a log of the official BIP engine, against the specification
///
/// Properties on the command line replace those in the trace's header.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rvmt replay run.jsonl
  rvmt replay run.jsonl --shrink short.jsonl
  rvmt replay engine.log --model task.bip --invariant 'worker1.x <= 11' --witness states.jsonl")]
pub struct Args {
    /// The trace or log; - is standard input
    trace: PathBuf,
    #[command(flatten)]
    subject: SubjectArgs,
    /// Write each reconstructed global state to this file, one JSON object a line; - is standard output
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,
    /// Write a short run to the same violation, error, deadlock or time-lock to this file; - is standard output
    #[arg(long, value_name = "OUT")]
    shrink: Option<PathBuf>,
    /// The most time to spend on shrinking
    #[arg(long, value_name = "SECONDS", default_value = "15", value_parser = seconds, requires = "shrink")]
    shrink_time: Duration,
}

pub fn execute(args: Args, output: Output) -> Outcome {
    let output = output.beside(args.witness.as_deref())?.beside(args.shrink.as_deref())?;
    let recording = Recording::open(Input::lines(&args.trace)?).map_err(unless_interrupted)?;
    let subject = Subject::load(&args.trace, recording.header(), &args.subject)?;
    let check_out = |inputs: &[_]| args.shrink.iter().try_for_each(|it| files::check(it, inputs));
    check_out(&subject.inputs)?;
    let taken = [&subject.inputs[..], args.shrink.as_slice()].concat();
    let witness = args.witness.as_deref().map(|path| files::create(path, &taken));
    let mut witness = witness.transpose()?.map(BufWriter::new);
    check_out(args.witness.as_slice())?;

    let states = witness.as_mut().map(|out| out as _);
    let found = match args.shrink {
        Some(_) => shrink::search(&subject, recording, states, args.shrink_time),
        None => subject.replay(recording, states, None).map(|report| (report, None)),
    };
    let flushed = witness.as_mut().map_or(Ok(()), Write::flush);
    let (report, shrunk) = match (found.and_then(|it| Ok(flushed.map(|()| it)?)), &args.witness) {
        (Err(Error::Witness(cause)), Some(path)) => return Err(Refusal::cannot_write(path, cause)),
        (found, _) => found.map_err(unless_interrupted)?,
    };

    subject.warn_if_cut(&report, output);
    match &args.shrink {
        Some(path) => shrink::finish(&subject, (&report, shrunk.as_ref()), path, output)?,
        None => {
            output.report(|| print::json(&report, &subject), || print::text(&report, &subject))?
        }
    }
    Ok(match status(&report) {
        Status::Fine if shrunk.is_some_and(|it| !it.is_minimal) => Status::Inconclusive,
        status => status,
    })
}

fn status(report: &Report) -> Status {
    let monitor_failed =
        report.error.as_ref().is_some_and(|it| matches!(it.cause, Cause::Monitor(..)));
    match report.conformance {
        Conformance::Fault(_) => Status::Finding,
        _ if !report.violations.is_empty() => Status::Finding,
        Conformance::Undecided(_) => Status::Inconclusive,
        // The verdicts stop short of the trace's end, and the trace does not say that they should.
        Conformance::Conforms if monitor_failed && report.end != Some(Ending::Error) => {
            Status::ModelError
        }
        Conformance::Conforms => Status::Fine,
    }
}
