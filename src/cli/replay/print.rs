//! The report of a replay, as JSON and as text.

use super::Subject;
use rvmt_lang::property;
use rvmt_lang::trace::Ending;
use rvmt_oracle::replay::{Cause, Judgement, Report, RunError};
use serde_json::{Value, json};

const BUSY_SHOWN: usize = 8;

pub fn json(report: &Report, subject: &Subject) -> Value {
    let monitors = subject.properties.iter().enumerate().map(|(index, property)| {
        let standing = report.standings.get(index);
        let (verdict, step) = standing.map(|it| (it.verdict.to_string(), it.step)).unzip();
        json!({ "name": property.name, "verdict": verdict, "step": step })
    });
    let (conforms, line, fault, doubt) = match &report.judgement {
        Judgement::Conforms => (Some(true), None, None, None),
        Judgement::Fault(fault) => {
            let details = json!({ "expected": fault.expected, "found": fault.found });
            (Some(false), Some(fault.line), Some(details), None)
        }
        Judgement::Undecided(doubt) => {
            (None, None, None, Some(json!({ "line": doubt.line, "reason": doubt.reason })))
        }
    };
    let error =
        |error: &RunError| json!({ "step": error.step, "message": describe(error, subject) });
    json!({
        "conforms": conforms,
        "steps": report.steps,
        "line": line,
        "monitors": monitors.collect::<Vec<_>>(),
        "fault": fault,
        "inconclusive": doubt,
        "known": report.known,
        "end": report.end,
        "busy": busy(report, subject),
        "cut": report.cut,
        "error": report.error.as_ref().map(error),
        "violations": report.violations,
    })
}

pub fn text(report: &Report, subject: &Subject) -> String {
    let name = subject.inputs[0].display();
    let steps =
        if report.steps == 1 { "1 step".to_owned() } else { format!("{} steps", report.steps) };
    let mut lines = vec![match &report.judgement {
        Judgement::Conforms => format!("conforms: {steps}{}", ending(report.end)),
        Judgement::Fault(fault) => format!(
            "{name}:{}: does not conform, after {steps}\n  expected: {}\n  found:    {}",
            fault.line, fault.expected, fault.found
        ),
        Judgement::Undecided(doubt) => {
            format!("{name}:{}: inconclusive: {}", doubt.line, doubt.reason)
        }
    }];
    let mut busy = busy(report, subject);
    if let (Judgement::Conforms, Some(known), false) =
        (&report.judgement, report.known, busy.is_empty())
    {
        if busy.len() > BUSY_SHOWN {
            busy.splice(BUSY_SHOWN.., ["..."]);
        }
        lines.push(format!(
            "still busy: {}; the global state is known up to step {known}",
            busy.join(", ")
        ));
    }
    if let Some(error) = &report.error {
        lines.push(format!("step {} fails: {}", error.step, describe(error, subject)));
    }
    for (index, property) in subject.properties.iter().enumerate() {
        lines.push(match report.standings.get(index) {
            Some(it) => format!("{}: {} since step {}", property.name, it.verdict, it.step),
            None => format!("{}: no verdict", property.name),
        });
    }
    lines.extend(report.violations.iter().map(|violation| format!("\n{violation}")));
    lines.join("\n")
}

fn ending(end: Option<Ending>) -> &'static str {
    match end {
        Some(Ending::Deadlock) => ", ending in a deadlock",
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
        Cause::Monitor(monitor, error) => property::describe(error, &subject.properties[*monitor]),
    }
}
