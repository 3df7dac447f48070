//! Checks what a foreign engine wrote and how it exited, by replaying its trace.

use super::coverage::{Mark, Marks};
use super::process::{Exit, Limits, MAX_OUTPUT_BYTES};
use super::tested::{Failed, FailedRun, Tested};
use super::{Case, Difference, DifferenceKind};
use crate::replay::{self, Conformance, Options, Recording, Report};
use rustc_hash::FxHashMap;
use rvmt_lang::source::Lines;
use rvmt_lang::trace;
use rvmt_spec::system::System;

/// What a run of the program left.
pub(super) struct Captured {
    pub exit: Exit,
    pub output: Vec<u8>,
    pub stderr: Vec<u8>,
}

impl Captured {
    pub fn check(self, case: &Case, limits: &Limits) -> Tested {
        let mut marks = Marks::of_system(case.system());
        let report = replay(&self.output, case.system(), &mut marks);
        let (kind, message) = match (&self.exit, &report) {
            (Exit::Cancelled, _) => return Tested::Undecided,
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
                let said = last_message(&self.stderr);
                (DifferenceKind::Crash, format!("it ends with {status}{said}"))
            }
            (_, Err(cause)) => (DifferenceKind::NoTrace, cause.to_string()),
            (_, Ok(Report { conformance: Conformance::Undecided(_), .. })) => {
                return Tested::Undecided;
            }
            (_, Ok(report)) => match early_end(case, report, &mut marks) {
                Some(message) => (DifferenceKind::Ending, message),
                None => return Tested::Passed(marks),
            },
        };
        let run = FailedRun::Output(self.output, report.map_or(0, |report| report.steps));
        Tested::Failed(Box::new(Failed {
            case: case.clone(),
            difference: Difference::new(kind, message),
            run,
        }))
    }
}

pub(super) fn last_message(stderr: &[u8]) -> String {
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
    marks.set(Mark::TimeLock, report.time_lock.is_some());
    let (done, asked) = (report.steps, case.steps());
    (!report.deadlock && report.time_lock.is_none())
        .then(|| format!("the trace ends after {done} of {asked} steps, in no deadlock"))
}
