//! How a run or a replay ended, and its verdicts.

use rvmt_impl::engine::End;
use rvmt_lang::bip::Loaded;
use rvmt_run::{Explanation, Nanoseconds};
use rvmt_spec::monitor::{AnyProperty, Standing};
use rvmt_spec::timed::{Deadline, DeadlineCause};
use serde_json::{Value, json};

pub fn ending(end: End) -> &'static str {
    match end {
        End::Steps => "reached the limit",
        End::Deadlock => "deadlock",
        End::Until => "reached the time limit",
        End::TimeLock => "time-lock",
        End::MissedDeadline => "missed a deadline",
        End::Violation => "stopped at a violation",
        End::Error => "stopped at an error",
        _ => "interrupted",
    }
}

pub fn json(properties: &[AnyProperty], standings: &[Standing]) -> Value {
    let monitor = |(index, property): (usize, &AnyProperty)| {
        let (verdict, step) =
            standings.get(index).map(|it| (it.verdict.to_string(), it.step)).unzip();
        json!({ "name": property.name, "verdict": verdict, "step": step })
    };
    properties.iter().enumerate().map(monitor).collect()
}

/// The deadline of a time-lock, or one that was missed.
pub fn deadline_json(loaded: &Loaded, deadline: &Deadline) -> Value {
    let (invariant, interaction) = match &deadline.cause {
        DeadlineCause::Invariant(name) => (Some(name), None),
        DeadlineCause::Urgent(origin) => (None, Some(loaded.system.origin_name(*origin))),
        _ => (None, None),
    };
    json!({
        "time": Nanoseconds(deadline.at),
        "component": loaded.system.components[deadline.component].name,
        "invariant": invariant,
        "interaction": interaction,
        "file": loaded.sources.get(deadline.position.file).map(|file| &file.name),
        "line": deadline.position.line,
        "column": deadline.position.column,
        "message": loaded.describe_deadline(deadline),
    })
}

/// A line for each property, and then a paragraph for each violation. Each starts a new line.
pub fn text(
    properties: &[AnyProperty],
    standings: &[Standing],
    violations: &[Explanation],
) -> String {
    let line = |(index, AnyProperty { name, .. }): (usize, &AnyProperty)| match standings.get(index)
    {
        Some(Standing { verdict, step }) => format!("\n{name}: {verdict} since step {step}"),
        None => format!("\n{name}: no verdict"),
    };
    let paragraphs = violations.iter().map(|violation| format!("\n\n{violation}"));
    properties.iter().enumerate().map(line).chain(paragraphs).collect()
}
