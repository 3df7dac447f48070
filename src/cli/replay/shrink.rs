//! `rvmt replay --shrink`.

use super::{Subject, print};
use crate::cli::output::{Output, counted};
use crate::cli::status::Refusal;
use crate::cli::{files, interrupt, progress};
use rvmt_lang::trace::Header;
use rvmt_oracle::replay::{Conformance, Error, Recording, Report, Shrunk};
use serde_json::Value;
use std::cell::OnceCell;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

/// Replays and shrinks with a line of progress, until Ctrl-C or the end of `time`.
pub fn search(
    subject: &Subject,
    recording: Recording,
    witness: Option<&mut dyn Write>,
    time: Duration,
) -> Result<(Report, Option<Shrunk>), Error> {
    let (bar, began) = (progress::counter("steps", None), OnceCell::new());
    let show_progress = |steps| bar.set_position(steps);
    let go_on = |steps| {
        bar.set_message("left");
        bar.set_position(steps);
        let is_late = began.get_or_init(Instant::now).elapsed() >= time;
        if is_late { ControlFlow::Break(()) } else { interrupt::break_if_raised() }
    };
    let (loaded, mut options) = (&subject.loaded, subject.options());
    (options.witness, options.progress) = (witness.map(|it| it as _), Some(&show_progress as _));
    let header = Header::of(loaded, subject.sources.clone());
    recording.shrink(&loaded.system, &subject.properties, options, &header, &go_on)
}

/// Writes the short run, if there is one, and reports on both.
pub fn finish(
    subject: &Subject,
    (report, shrunk): (&Report, Option<&Shrunk>),
    path: &Path,
    output: Output,
) -> Result<(), Refusal> {
    let (name, trace) = (path.display(), subject.inputs[0].display());
    let json = |shrunk: Value| {
        let mut json = print::json(report, subject);
        json["shrunk"] = shrunk;
        json
    };
    let Some(shrunk) = shrunk else {
        let cause = match report.conformance {
            Conformance::Fault(_) => "does not conform",
            Conformance::Undecided(_) => {
                "cannot be checked up to a violation, an error or a deadlock"
            }
            Conformance::Conforms => {
                let hint = if subject.properties.is_empty() { "; name a property" } else { "" };
                return Err(Refusal::new(format!(
                    "nothing to shrink: {trace} has no violation, error or deadlock{hint}"
                )));
            }
        };
        output.error(&format!("{name} was not written, because {trace} {cause}"));
        return output.report(|| json(Value::Null), || print::text(report, subject));
    };
    files::write_whole(path, &subject.inputs, |out| out.write_all(&shrunk.trace))?;
    if !shrunk.is_minimal {
        let cause = if interrupt::is_raised() { "interrupted" } else { "--shrink-time ran out" };
        output.warn(&format!("{cause}; {name} holds the shortest run so far"));
    }
    let short = || {
        let mut json = print::json(&shrunk.report, subject);
        (json["output"], json["minimal"]) = (name.to_string().into(), shrunk.is_minimal.into());
        json
    };
    let (before, after) = (counted(report.steps, "step"), shrunk.report.steps);
    output.report(
        || json(short()),
        || {
            format!(
                "wrote {name}: {before} shrunk to {after}\n{}",
                print::text(&shrunk.report, subject)
            )
        },
    )
}
