//! `rvmt replay`.

mod print;
mod subject;

pub(super) use subject::Subject;

use super::files::input::{Input, unless_interrupted};
use super::model_args::LoadArgs;
use super::output::Output;
use super::property_args::PropertyArgs;
use super::status::{Outcome, Refusal, Status};
use super::{files, progress};
use rvmt_lang::trace::Ending;
use rvmt_oracle::replay::{Cause, Error, Judgement, Recording, Report};
use std::io::{BufWriter, Write};
use std::path::PathBuf;

/// Hold a trace, or a log of the official BIP engine, to the specification
///
/// Properties on the command line replace those in the trace's header.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rvmt replay run.jsonl
  rvmt replay engine.log --model task.bip --invariant 'worker1.x <= 11' --witness states.jsonl")]
pub struct Args {
    /// The trace or log; - is standard input
    trace: PathBuf,
    /// The model, in place of the one in the trace's header
    #[arg(long, value_name = "MODEL")]
    model: Option<PathBuf>,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    properties: PropertyArgs,
    /// Write each reconstructed global state to this file, one JSON object a line; - is standard output
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,
}

pub fn execute(args: Args, output: Output) -> Outcome {
    let output = output.beside(args.witness.as_deref())?;
    let recording = Recording::open(Input::lines(&args.trace)?).map_err(unless_interrupted)?;
    let subject = Subject::load(
        &args.trace,
        recording.header(),
        args.model.as_deref(),
        &args.load,
        &args.properties,
    )?;
    let witness = args.witness.as_deref().map(|path| files::create(path, &subject.inputs));
    let mut witness = witness.transpose()?.map(BufWriter::new);

    let bar = progress::counter("steps", None);
    let show_progress = |steps| bar.set_position(steps);
    let mut options = subject.options();
    options.progress = Some(&show_progress);
    options.witness = witness.as_mut().map(|out| out as &mut dyn Write);
    let report = recording.replay(&subject.loaded.system, &subject.properties, options);
    let flushed = witness.as_mut().map_or(Ok(()), Write::flush);
    drop(bar);
    let report = match (report.and_then(|report| Ok(flushed.map(|()| report)?)), &args.witness) {
        (Err(Error::Witness(cause)), Some(path)) => return Err(Refusal::cannot_write(path, cause)),
        (report, _) => report.map_err(unless_interrupted)?,
    };

    subject.warn_if_cut(&report, output);
    output.report(|| print::json(&report, &subject), || print::text(&report, &subject))?;
    Ok(status(&report))
}

fn status(report: &Report) -> Status {
    let monitor_failed =
        report.error.as_ref().is_some_and(|it| matches!(it.cause, Cause::Monitor(..)));
    match report.judgement {
        Judgement::Fault(_) => Status::Finding,
        _ if !report.violations.is_empty() => Status::Finding,
        Judgement::Undecided(_) => Status::Inconclusive,
        // The verdicts stop short of the trace's end, and the trace does not say that they should.
        Judgement::Conforms if monitor_failed && report.end != Some(Ending::Error) => {
            Status::ModelError
        }
        Judgement::Conforms => Status::Fine,
    }
}
