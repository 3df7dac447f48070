//! What a run found, as text or JSON, and its exit status.

use crate::cli::output::{Output, counted};
use crate::cli::status::{Outcome, Status};
use crate::cli::verdicts;
use rvmt_impl::engine::{End, Options, Report, Violation};
use rvmt_lang::property::print_span;
use rvmt_run::{Explanation, MonitoredModel, Nanoseconds, describe, is_limit, span};
use serde_json::json;

/// To the engine, a call of `exit` is one that failed.
pub fn print(
    model: &MonitoredModel,
    options: &Options,
    report: &Report,
    exit: Option<i32>,
    output: Output,
) -> Outcome {
    let (loaded, properties) = (model.loaded(), model.properties());
    let error = report
        .error
        .as_ref()
        .filter(|_| exit.is_none())
        .map(|it| (it.step, describe(&it.cause, loaded, properties)));
    error.iter().for_each(|(step, message)| output.error(&format!("at step {step}: {message}")));
    let explain = |it: &Violation| Explanation::of_run(&loaded.system, &properties[it.monitor], it);
    let violations: Vec<_> = report.violations.iter().map(explain).collect();
    let seconds = report.elapsed.as_secs_f64();
    let deadline = report.deadline.as_ref();
    let json = || {
        json!({
            "steps": report.steps,
            "seconds": seconds,
            "time": report.time.map(Nanoseconds),
            "end": exit.map_or(report.end.to_string(), |_| "exit".to_owned()),
            "exit": exit,
            "deadline": deadline.map(|it| verdicts::deadline_json(loaded, it)),
            "lateness": report.lateness.map(span).map(Nanoseconds),
            "monitors": verdicts::json(properties, &report.standings),
            "error": error.map(|(step, message)| json!({ "step": step, "message": message })),
            "violations": violations,
            "threads": options.threads,
            "seed": options.seed,
        })
    };
    let ending = match exit {
        Some(status) => format!("the model called exit({status})"),
        None => verdicts::ending(report.end).to_owned(),
    };
    let time = report.time.map(|it| format!(", to model time {}", print_span(it)));
    let late = report.lateness.filter(|_| report.end != End::MissedDeadline);
    let late = late.map(|it| format!("\nsteps were at most {} late", print_span(span(it))));
    let cause = deadline.map(|it| format!("\n{}", loaded.describe_deadline(it)));
    let [time, late, cause] = [time, late, cause].map(Option::unwrap_or_default);
    let steps = counted(report.steps, "step");
    let head = format!("{steps} in {seconds:.3} s{time}: {ending}{cause}{late}");
    output.report(json, || head + &verdicts::text(properties, &report.standings, &violations))?;
    Ok(match (report.end, exit) {
        (End::Error, None) if report.error.as_ref().is_some_and(is_limit) => Status::Inconclusive,
        (End::Error, None) => Status::ModelError,
        (End::TimeLock | End::MissedDeadline, _) => Status::Finding,
        _ if !violations.is_empty() => Status::Finding,
        (_, Some(status)) => Status::Exited(status as u8),
        (_, None) => Status::Fine,
    })
}
