//! What `--interactive` shows between two steps.

use super::verbose::describe;
use crate::cli::output::counted;
use crate::cli::verdicts;
use rvmt_lang::property::{print_interval, print_span, print_value};
use rvmt_run::explanation::places;
use rvmt_run::{MonitoredModel, Pause};
use rvmt_spec::id::{ComponentId, with_ids};
use rvmt_spec::model::{Marking, Value};
use rvmt_spec::monitor::Observable;
use rvmt_spec::system::System;

/// The components, the verdicts, and what may fire or why nothing can.
pub fn text(model: &MonitoredModel, pause: &Pause) -> String {
    let (loaded, properties, report) = (model.loaded(), model.properties(), &pause.report);
    let at = report.time.map_or(String::new(), |now| format!(", at {}", print_span(now)));
    let mut lines = vec![format!("state after {}{at}", counted(report.steps, "step"))];
    lines.extend(with_ids(&pause.state).map(|(id, local)| component(&loaded.system, id, local)));
    lines.extend(
        verdicts::text(properties, &report.standings, &[]).lines().skip(1).map(String::from),
    );
    for (position, interaction) in pause.enabled.iter().enumerate() {
        let when = pause.intervals.get(position).map(|it| format!(" in {}", print_interval(*it)));
        let what = describe(&loaded.system, interaction);
        lines.push(format!("[{position}] {what}{}", when.unwrap_or_default()));
    }
    lines.extend(pause.resumption.map(|it| format!("[0] resume in {}", print_interval(it))));
    match &report.error {
        Some(error) => {
            lines.push(format!("error: {}", rvmt_run::describe(&error.cause, loaded, properties)))
        }
        None if is_stuck(pause) => lines.push(verdicts::ending(report.end).into()),
        None => {}
    }
    lines.extend(report.deadline.iter().map(|deadline| loaded.describe_deadline(deadline)));
    lines.join("\n") + "\n"
}

/// Whether there is nothing to choose.
pub fn is_stuck(pause: &Pause) -> bool {
    pause.enabled.is_empty() && pause.resumption.is_none()
}

/// `  worker1 at done, x = 1`
fn component(
    system: &System,
    id: ComponentId,
    (marking, values): &(Marking, Vec<Value>),
) -> String {
    let declared = with_ids(system.atom_type(id).declared_variables());
    let variables = declared.map(|(variable, it)| {
        let value = print_value(Observable::Variable(id, variable), &values[variable], system);
        format!(", {} = {value}", it.name)
    });
    let (name, at) = (&system.components[id].name, places(system, id, marking));
    format!("  {name} at {at}{}", variables.collect::<String>())
}
