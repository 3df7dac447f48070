//! How a run or a replay ended, and its verdicts.

use rvmt_impl::engine::End;
use rvmt_run::Explanation;
use rvmt_spec::monitor::{AnyProperty, Standing};
use serde_json::{Value, json};

pub fn ending(end: End) -> &'static str {
    match end {
        End::Steps => "reached the limit",
        End::Deadlock => "deadlock",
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
