//! What `rvmt diff` prints.

use crate::cli::output::counted;
use rvmt_oracle::diff::{Failure, Summary};
use serde_json::{Map, Value, json};

/// How many combinations the text lists.
const RAREST: usize = 3;

/// Where a failure's files are, and the command that repeats it.
pub struct Saved {
    pub model: Option<String>,
    pub trace: Option<String>,
    pub repeat: String,
}

/// `rvmt diff` with these options, quoted for a shell.
pub fn command(options: &[(&str, String)]) -> String {
    let option = |(name, value): &(&str, String)| {
        let glue = if value.starts_with('-') { '=' } else { ' ' };
        format!(" {name}{glue}{}", shlex::try_quote(value).unwrap_or(value.into()))
    };
    format!("rvmt diff{}", options.iter().map(option).collect::<String>())
}

pub fn json(summary: &Summary, saved: Option<&Saved>) -> Value {
    let coverage = summary.coverage.shares().map(|(name, share)| (name.into(), share.into()));
    let combinations = summary.coverage.combinations().map(|(name, share)| (name, share.into()));
    let failure = summary.failure.as_ref().map(|failure| {
        json!({
            "case": failure.number,
            "kind": failure.difference.kind.to_string(),
            "message": failure.difference.message,
            "components": failure.components,
            "events": failure.events,
            "model": saved.map(|saved| &saved.model),
            "trace": saved.map(|saved| &saved.trace),
            "repeat": saved.map(|saved| &saved.repeat),
        })
    });
    json!({
        "cases": summary.cases,
        "failures": u64::from(failure.is_some()),
        "undecided": summary.undecided,
        "interrupted": summary.interrupted,
        "failure": failure,
        "coverage": coverage.collect::<Map<_, _>>(),
        "combinations": combinations.collect::<Map<_, _>>(),
    })
}

pub fn text(summary: &Summary, saved: Option<&Saved>) -> String {
    if let Some(failure) = &summary.failure {
        return describe(failure, saved);
    }
    let covered = summary.coverage.shares().filter(|(_, share)| *share > 0.0);
    let cells: Vec<_> =
        covered.map(|(name, share)| format!("{:7.2}% {name:26}", 100.0 * share)).collect();
    let (left, right) = cells.split_at(cells.len().div_ceil(2));
    let mut lines = vec!["Share of the cases with:".to_owned()];
    for (row, cell) in left.iter().enumerate() {
        lines
            .push(format!("{cell}{}", right.get(row).map_or("", String::as_str)).trim_end().into());
    }
    let mut seen: Vec<_> = summary.coverage.combinations().filter(|it| it.1 > 0.0).collect();
    seen.sort_by(|a, b| a.1.total_cmp(&b.1));
    let all = summary.coverage.combinations().count();
    lines.push(format!("{} of {all} combinations were seen. The rarest of them:", seen.len()));
    lines.extend(
        seen.iter().take(RAREST).map(|(name, share)| format!("{:7.2}% {name}", 100.0 * share)),
    );
    if summary.undecided > 0 {
        lines.push(format!("{} could not be checked to their end.", summary.undecided));
    }
    let stopped = if summary.interrupted { "Interrupted after " } else { "" };
    lines.push(format!("{stopped}{}, no difference.", counted(summary.cases, "case")));
    lines.join("\n")
}

fn describe(failure: &Failure, saved: Option<&Saved>) -> String {
    let Some(saved) = saved else { return format!("The case fails: {}", failure.difference) };
    let mut lines = vec![format!("Case {} fails: {}", failure.number, failure.difference)];
    if failure.trace.is_some() {
        let components = counted(failure.components as u64, "component");
        lines.push(format!("Shrunk to {components} and {}.", counted(failure.events, "event")));
    }
    lines.extend(saved.model.iter().map(|path| format!("  model:  {path}")));
    lines.extend(saved.trace.iter().map(|path| format!("  trace:  {path}")));
    lines.push(format!("  repeat: {}", saved.repeat));
    lines.join("\n")
}
