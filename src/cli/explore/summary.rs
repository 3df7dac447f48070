//! The result of a search, as text and as JSON.

use crate::cli::output::counted;
use rvmt_impl::explore::{End, MonitorReport, Report, Totals};
use rvmt_run::{Found, MonitoredModel, ShortestRun};
use rvmt_spec::monitor::AnyProperty;
use serde_json::{Value, json};

/// JSON lists the interactions of a run that has at most this many.
const MAX_LISTED_STEPS: u64 = 100_000;

pub fn json(
    model: &MonitoredModel,
    report: &Report,
    findings: &[ShortestRun],
    seconds: f64,
) -> Value {
    let Totals { states, transitions, deadlocks, errors, depth, .. } = report.totals;
    let complete = report.end == End::Complete;
    let monitor = |(property, monitor): (&AnyProperty, &MonitorReport)| {
        json!({
            "name": property.name,
            "verdict": monitor.worst.map(|verdict| verdict.to_string()),
            "step": monitor.violation.as_ref().map(|run| run.steps()),
            "violated": (monitor.violation.is_some() || complete).then_some(monitor.violation.is_some()),
        })
    };
    json!({
        "states": states, "transitions": transitions, "deadlocks": deadlocks, "errors": errors,
        "depth": depth, "complete": complete, "end": ending(report.end).0, "seconds": seconds,
        "monitors": model.properties().iter().zip(&report.monitors).map(monitor).collect::<Vec<_>>(),
        "counterexamples": findings.iter().map(|finding| counterexample(model, finding)).collect::<Vec<_>>(),
    })
}

fn counterexample(model: &MonitoredModel, finding: &ShortestRun) -> Value {
    let run = finding.run;
    let names = || {
        run.origins().map(|origin| model.loaded().system.origin_name(origin)).collect::<Vec<_>>()
    };
    let mut object = json!({
        "kind": finding.ending(),
        "steps": run.steps(),
        "interactions": (run.steps() <= MAX_LISTED_STEPS).then(names),
    });
    match finding.found {
        Found::Violation(monitor) => object["monitor"] = json!(model.properties()[monitor].name),
        Found::Error => object["message"] = json!(finding.cause()),
        _ => {}
    }
    object
}

/// The name of an end in JSON, and its sentence.
fn ending(end: End) -> (&'static str, &'static str) {
    match end {
        End::Complete => ("complete", "yes"),
        End::Violation => ("violation", "no: every property is violated (--keep-going goes on)"),
        End::MaxStates => ("max-states", "no: there are more states than --max-states allows"),
        End::MaxMemory => ("max-memory", "no: the states need more memory (see --max-memory)"),
        _ => ("interrupted", "no: interrupted"),
    }
}

pub fn text(model: &MonitoredModel, report: &Report, findings: &[ShortestRun]) -> String {
    let Totals { states, transitions, deadlocks, errors, depth, .. } = report.totals;
    let mut text = format!(
        "states       {states}\ntransitions  {transitions}\ndepth        {depth}\n\
         deadlocks    {deadlocks}\nerrors       {errors}\ncomplete     {}\n",
        ending(report.end).1
    );
    for (property, monitor) in model.properties().iter().zip(&report.monitors) {
        text += &format!("{}: {}\n", property.name, standing(monitor, report.end));
    }
    findings.iter().for_each(|finding| text += &shortest(model, finding));
    text
}

fn standing(monitor: &MonitorReport, end: End) -> String {
    match (&monitor.violation, monitor.worst) {
        (Some(run), _) => format!("false at step {}", run.steps()),
        (None, None) => "no verdict".to_owned(),
        (None, Some(worst)) if end == End::Complete => format!("never false (at worst {worst})"),
        (None, Some(_)) => "inconclusive: not false in the states searched".to_owned(),
    }
}

fn shortest(model: &MonitoredModel, finding: &ShortestRun) -> String {
    let run = finding.run;
    let what = match finding.found {
        Found::Violation(monitor) => {
            format!("violation of {}", model.properties()[monitor].name)
        }
        _ => finding.ending().to_string(),
    };
    let length = match run.steps() {
        0 => "in the initial state".to_owned(),
        steps => counted(steps, "step"),
    };
    format!("\nShortest {what}: {length}\n{}", finding.text())
}
