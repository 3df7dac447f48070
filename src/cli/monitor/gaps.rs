//! Warnings about what was not checked.

use super::running::{Running, brief};
use crate::cli::output::{Output, counted};
use rvmt_lang::property::{Caveat, Log, Unseen};
use rvmt_spec::monitor::{AnyLogic, Logic, Mtl};

/// Says whether every monitor has checked the whole log, which has `steps` records if it was read
/// to its end.
pub fn warn(log: &Log, monitors: &[Running], steps: Option<u64>, output: Output) -> bool {
    if let Some(skipped) = log.skipped() {
        let (count, first) = (counted(skipped.count, "invalid line"), skipped.first_line);
        output.warn(&format!("skipped {count}, starting with line {first}"));
    }
    if let Some(line) = log.rounded_on() {
        output.warn(&format!("times are rounded to nine decimal places, as on line {line}"));
    }
    if steps == Some(0) {
        output.warn("the log has no state, so there is no verdict");
        return false;
    }
    let mut is_checked = steps.is_some();
    for monitor in monitors {
        let warn = |gap: &str| output.warn(&format!("monitor `{}` {gap}", brief(monitor.name())));
        warn_of_property(log, monitor, &warn);
        is_checked &= steps.is_some() && has_checked(log, monitor, &warn);
    }
    is_checked
}

fn warn_of_property(log: &Log, monitor: &Running, warn: &dyn Fn(&str)) {
    if monitor.property.reads().is_empty() {
        let has_string = monitor.property.events.iter().any(|event| event.name.contains('"'));
        let help =
            "\nhelp: a key's name goes in backticks, as in `log level`; quotes make a string";
        warn(&format!("reads nothing from the log{}", if has_string { help } else { "" }));
    }
    if looks_only_back(&monitor.property.logic) {
        warn(
            "looks back from the first line only\nhelp: to check it at every line, write `G(...)`",
        );
    }
    match monitor.reading(log).caveat(monitor.property) {
        Some(Caveat::Ports) => warn("asks for ports, but the witness names none of them"),
        Some(Caveat::Assignments) => warn(
            "observes relevant steps; in a witness those are the steps that change what it reads",
        ),
        None => {}
    }
}

/// Other tools give the value of such a formula at each position. Here it is decided at the first.
fn looks_only_back(logic: &AnyLogic) -> bool {
    use Mtl::*;
    let directions: Vec<(bool, bool)> = match logic {
        AnyLogic::Unbounded(Logic::Ltl(formula)) => {
            formula.parts().iter().map(|part| (part.is_past(), part.is_future())).collect()
        }
        AnyLogic::Bounded(bounded) => bounded
            .formula
            .parts()
            .iter()
            .map(|part| {
                (
                    matches!(part, Yesterday(_) | Once(..) | Historically(..) | Since(..)),
                    matches!(
                        part,
                        Next(_)
                            | Eventually(..)
                            | Always(..)
                            | Until(..)
                            | Release(..)
                            | WeakUntil(..)
                    ),
                )
            })
            .collect(),
        _ => Vec::new(),
    };
    directions.iter().any(|&(is_past, _)| is_past)
        && !directions.iter().any(|&(_, is_future)| is_future)
}

/// A shard that gets none of the keys has done its part.
fn has_checked(log: &Log, monitor: &Running, warn: &dyn Fn(&str)) -> bool {
    let reading = monitor.reading(log);
    let help = |unseen: &Unseen| {
        unseen.advice.iter().map(|it| format!("\nhelp: {it}")).collect::<String>()
    };
    if let Some(key) = log.unseen_time().or_else(|| reading.unseen_key()) {
        warn(&format!("checked nothing: no line has the key {}{}", key.name, help(&key)));
        return false;
    }
    let (unseen, is_all) = reading.unseen_inputs(monitor.property);
    for key in &unseen {
        let verb = if is_all { "checked nothing: it reads" } else { "reads" };
        warn(&format!("{verb} {}, which none of its lines has{}", key.name, help(key)));
    }
    if !is_all && !monitor.has_read() {
        warn(if reading.is_sharded() {
            "has no line in this shard"
        } else {
            "checked nothing: it observed no line"
        });
    }
    !is_all && (monitor.has_read() || reading.is_sharded())
}
