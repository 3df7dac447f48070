//! The report of a replay, as JSON and as text.

use super::Subject;
use crate::cli::output::counted;
use crate::cli::verdicts;
use rvmt_lang::property;
use rvmt_lang::trace::Ending;
use rvmt_oracle::replay::{Cause, Conformance, Fault, Report, RunError};
use rvmt_run::Nanoseconds;
use serde_json::{Value, json};

const BUSY_SHOWN: usize = 8;

pub fn json(report: &Report, subject: &Subject) -> Value {
    let (conforms, line, fault, doubt) = match &report.conformance {
        Conformance::Conforms => (Some(true), None, None, None),
        Conformance::Fault(fault) => {
            let mut details = json!({ "expected": fault.expected, "found": fault.found });
            fault.hint.iter().for_each(|hint| details["hint"] = json!(hint));
            (Some(false), Some(fault.line), Some(details), None)
        }
        Conformance::Undecided(doubt) => {
            (None, None, None, Some(json!({ "line": doubt.line, "reason": doubt.reason })))
        }
    };
    let error =
        |error: &RunError| json!({ "step": error.step, "message": describe(error, subject) });
    json!({
        "conforms": conforms,
        "steps": report.steps,
        "line": line,
        "monitors": verdicts::json(&subject.properties, &report.standings),
        "fault": fault,
        "inconclusive": doubt,
        "known": report.known,
        "time": report.time.map(Nanoseconds),
        "end": report.end,
        "busy": busy(report, subject),
        "cut": report.cut,
        "choices_only": report.choices_only,
        "error": report.error.as_ref().map(error),
        "violations": report.violations,
    })
}

pub fn text(report: &Report, subject: &Subject) -> String {
    let name = subject.inputs[0].display();
    let steps = counted(report.steps, "step");
    let time = report
        .time
        .map(|it| format!(" up to time {}", property::print_span(it)))
        .unwrap_or_default();
    let mut lines = vec![match &report.conformance {
        Conformance::Conforms => format!("conforms: {steps}{time}{}", ending(report.end)),
        Conformance::Fault(fault) => format!(
            "{name}:{}: does not conform, after {steps}\n  expected: {}\n  found:    {}",
            fault.line, fault.expected, fault.found
        ),
        Conformance::Undecided(doubt) => {
            format!("{name}:{}: inconclusive: {}", doubt.line, doubt.reason)
        }
    }];
    if let Conformance::Fault(Fault { hint: Some(hint), .. }) = &report.conformance {
        lines.push(format!("  hint:     {hint}"));
    }
    if report.choices_only {
        lines.push("the trace gives only the choices, so no place or value was compared".into());
    }
    let mut busy = busy(report, subject);
    if let (Conformance::Conforms, Some(known), false) =
        (&report.conformance, report.known, busy.is_empty())
    {
        if busy.len() > BUSY_SHOWN {
            busy.splice(BUSY_SHOWN.., ["..."]);
        }
        lines.push(format!(
            "still busy: {}; the global state is known up to step {known}",
            busy.join(", ")
        ));
    }
    if let (Some(deadline), Some(Ending::TimeLock)) = (&report.time_lock, report.end) {
        lines.push(subject.loaded.describe_deadline(deadline));
    }
    if let Some(error) = &report.error {
        lines.push(format!("step {} fails: {}", error.step, describe(error, subject)));
    }
    lines.join("\n") + &verdicts::text(&subject.properties, &report.standings, &report.violations)
}

fn ending(end: Option<Ending>) -> &'static str {
    match end {
        Some(Ending::Deadlock) => ", ending in a deadlock",
        Some(Ending::TimeLock) => ", ending in a time-lock",
        Some(Ending::MissedDeadline) => ", ending in a missed deadline",
        Some(Ending::Violation) => ", ending in a violation",
        Some(Ending::Error) => ", ending in an error",
        Some(Ending::Interrupted) => ", then interrupted",
        _ => "",
    }
}

fn busy<'a>(report: &Report, subject: &'a Subject) -> Vec<&'a str> {
    report.busy.iter().map(|&it| &*subject.loaded.system.components[it].name).collect()
}

fn describe(error: &RunError, subject: &Subject) -> String {
    match &error.cause {
        Cause::Model(error) => subject.loaded.describe(error),
        Cause::Monitor(monitor, error) => {
            property::describe_any(error, &subject.properties[*monitor])
        }
    }
}
