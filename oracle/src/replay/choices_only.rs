//! Tells a trace that gives only the choices from one whose `done` lines are still to come.

use super::input::Input;
use rustc_hash::FxHashSet;
use rvmt_lang::trace::{Ending, Line, Names, ResolvedLine, Shape};
use rvmt_spec::system::System;

/// How many lines are read beyond the most that a run can have before its first `done`.
const SPARE_LINES: usize = 1000;

/// Whether no line is a β step, although the run came to its end or may use a component twice.
/// Without either, it is as well the beginning of a run in which all are still busy.
pub(super) fn gives_only_choices(input: &mut Input, system: &System, names: &Names) -> bool {
    let (mut used, mut fires, mut lacks_steps) = (FxHashSet::default(), 0, false);
    // Each component can have an `init` line and start once.
    let mut lines_left = 2 * system.components.len() + SPARE_LINES;
    let found = input.scan(names, |line| {
        lines_left -= usize::from(!line.is_blank());
        match Line::parse(&line.text).ok().and_then(|line| line.resolve(names).ok()) {
            Some(ResolvedLine::Done(_)) => return Some(false),
            Some(ResolvedLine::End(it)) if it.end != Ending::Interrupted => {
                // An interaction whose connectors fail has no β steps.
                lacks_steps = fires > u64::from(it.end == Ending::Error)
            }
            Some(ResolvedLine::Fire(fire)) if !lacks_steps => {
                fires += 1;
                let ports = fire.ports.unwrap_or_else(|| Shape::of(system, fire.origin).ports);
                lacks_steps = ports.iter().any(|(component, _)| used.contains(component));
                used.extend(ports.iter().map(|&(component, _)| component));
            }
            None if line.text.contains(r#""done""#) || line.text.contains(r#""failed""#) => {
                return Some(false);
            }
            _ => {}
        }
        (lines_left == 0).then_some(lacks_steps)
    });
    found.unwrap_or(lacks_steps)
}
