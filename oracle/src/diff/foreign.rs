//! An engine in another program, which is checked by replaying what it writes.

use super::coverage::{Mark, Marks};
use super::process::{Exit, Group, Limits, MAX_OUTPUT_BYTES};
use super::tested::{Failed, FailedRun, Tested};
use super::{Case, Difference, DifferenceKind, Error};
use crate::replay::{self, Conformance, Options, Recording, Report};
use rustc_hash::FxHashMap;
use rvmt_lang::source::Lines;
use rvmt_lang::trace;
use rvmt_spec::system::System;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::str::FromStr;

/// A command line with the placeholders `{model}`, `{trace}`, `{seed}` and `{steps}`.
///
/// It is split into words as a shell would split it, but no shell runs it.
#[derive(Clone, Debug)]
pub struct Foreign {
    words: Vec<String>,
}

/// What a run of the program left.
struct Captured {
    exit: Exit,
    output: Vec<u8>,
    stderr: Vec<u8>,
}

impl FromStr for Foreign {
    type Err = Error;

    fn from_str(line: &str) -> Result<Foreign, Error> {
        let words = shlex::split(line).filter(|words| !words.is_empty());
        Ok(Foreign { words: words.ok_or(Error::Command)? })
    }
}

impl Foreign {
    /// Whether the trace comes on standard output, since the command names no file for it.
    pub(super) fn prints_its_trace(&self) -> bool {
        !self.words.iter().any(|word| word.contains("{trace}"))
    }

    pub(super) fn test(&self, case: &Case, limits: &Limits) -> Result<Tested, Error> {
        let captured = self.run(case, limits)?;
        let mut marks = Marks::of_system(case.system());
        let report = replay(&captured.output, case.system(), &mut marks);
        let (kind, message) = match (&captured.exit, &report) {
            (Exit::Cancelled, _) => return Ok(Tested::Undecided),
            (Exit::TimedOut, _) => {
                (DifferenceKind::Hang, format!("it still runs after {:?}", limits.timeout))
            }
            (Exit::Flooded, _) => {
                (DifferenceKind::Hang, format!("it writes over {MAX_OUTPUT_BYTES} bytes"))
            }
            (_, Ok(Report { conformance: Conformance::Fault(fault), .. })) => {
                (DifferenceKind::IllegalEvent, fault.to_string())
            }
            (Exit::Ended(status), _)
                if !status.success() && !is_allowed_exit(status.code(), &report) =>
            {
                let said = last_message(&captured.stderr);
                (DifferenceKind::Crash, format!("it ends with {status}{said}"))
            }
            (_, Err(cause)) => (DifferenceKind::NoTrace, cause.to_string()),
            (_, Ok(Report { conformance: Conformance::Undecided(_), .. })) => {
                return Ok(Tested::Undecided);
            }
            (_, Ok(report)) => match early_end(case, report, &mut marks) {
                Some(message) => (DifferenceKind::Ending, message),
                None => return Ok(Tested::Passed(marks)),
            },
        };
        let report = report.ok();
        Ok(Tested::Failed(Box::new(Failed {
            case: case.clone(),
            difference: Difference::new(kind, message),
            has_model_error: report.as_ref().is_some_and(|report| report.error.is_some()),
            run: FailedRun::Output(captured.output, report.map_or(0, |report| report.steps)),
        })))
    }

    fn run(&self, case: &Case, limits: &Limits) -> Result<Captured, Error> {
        let folder = tempfile::Builder::new().prefix("rvmt-diff").tempdir()?;
        // The official compiler wants a file to be named after its package.
        let model = folder.path().join(format!("{}.bip", case.system().model.name));
        let [trace, out, err] = ["trace.jsonl", "out", "err"].map(|name| folder.path().join(name));
        fs::write(&model, case.text())?;
        let fill = |word: &String| {
            word.replace("{seed}", &case.settings.seed.to_string())
                .replace("{steps}", &case.steps().to_string())
                .replace("{model}", &model.to_string_lossy())
                .replace("{trace}", &trace.to_string_lossy())
        };
        let mut command = Command::new(fill(&self.words[0]));
        command.args(self.words[1..].iter().map(fill)).stdin(Stdio::null());
        command.stdout(File::create(&out)?).stderr(File::create(&err)?);
        let cannot_start = |cause| Error::Start(self.words[0].clone(), cause);
        let exit = Group::spawn(&mut command)
            .map_err(cannot_start)?
            .wait(limits, &[&trace, &out, &err])?;
        let output = contents(if self.prints_its_trace() { &out } else { &trace });
        Ok(Captured { exit, output, stderr: contents(&err) })
    }
}

/// What can be read of a file. One that is missing counts as empty.
fn contents(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    if let Some(Ok(file)) = path.is_file().then(|| File::open(path)) {
        let _ = file.take(MAX_OUTPUT_BYTES).read_to_end(&mut bytes);
    }
    bytes
}

fn last_message(stderr: &[u8]) -> String {
    let text = String::from_utf8_lossy(stderr);
    let last = text.lines().rfind(|line| !line.trim().is_empty());
    last.map_or_else(String::new, |line| format!(", after saying: {line:.300}"))
}

/// An engine may exit as it likes after a model error, but not be killed.
fn is_allowed_exit(code: Option<i32>, report: &Result<Report, replay::Error>) -> bool {
    code.is_some() && report.as_ref().is_ok_and(|report| report.error.is_some())
}

fn replay(output: &[u8], system: &System, marks: &mut Marks) -> Result<Report, replay::Error> {
    let mut busy = FxHashMap::default();
    let mut follow = |event| match event {
        trace::Mark::Fire { step, ports, .. } => {
            marks.set(Mark::Overlap, !busy.is_empty());
            busy.extend(ports.iter().map(|&(component, _)| (component, step)));
        }
        trace::Mark::Done { component, .. } => {
            let step = busy.remove(&component);
            marks.set(Mark::OutOfOrder, busy.values().any(|&other| Some(other) < step));
        }
        _ => {}
    };
    let options = Options { marks: Some(&mut follow), ..Options::default() };
    Recording::open(Lines::new("the trace", output))?.replay(system, &[], options)
}

/// Why a trace without a fault is still not a whole run, if so.
fn early_end(case: &Case, report: &Report, marks: &mut Marks) -> Option<String> {
    if let Some(line) = report.cut {
        return Some(format!("the trace breaks off in line {line}"));
    }
    marks.set(Mark::Long, report.steps >= 10);
    if let Some(replay::RunError { cause: replay::Cause::Model(error), .. }) = &report.error {
        marks.add_error(error);
    }
    if report.steps >= case.steps() || report.error.is_some() {
        return None;
    }
    marks.set(Mark::Deadlock, report.deadlock);
    let (done, asked) = (report.steps, case.steps());
    (!report.deadlock)
        .then(|| format!("the trace ends after {done} of {asked} steps, in no deadlock"))
}
