//! Checks one system.

use super::options::{Control, Options};
use super::report::{Cut, Report, Scope, Stopped};
use super::theory::{Definitions, Theory};
use super::{estimate, space, states, table, traces};
use crate::workers::Workers;
use rvmt_spec::system::System;

/// With more components than this, the default limits shrink in proportion.
const USUAL_COMPONENTS: usize = 16;

/// Checks every claim on one system, unless one of its steps fails or needs an input.
pub fn check(
    theory: &impl Theory,
    system: &System,
    options: &Options,
    control: Control,
) -> Result<Report, Stopped> {
    check_with(theory, system, options, control)
}

fn check_with(
    theory: &dyn Definitions,
    system: &System,
    options: &Options,
    control: Control,
) -> Result<Report, Stopped> {
    // The cost of a state grows with the number of components.
    let scaled =
        |budget: usize| budget * USUAL_COMPONENTS / system.components.len().max(USUAL_COMPONENTS);
    let max_states = options.max_states.unwrap_or(scaled(1_000_000));
    let explorer = space::Explorer { max_states, workers: &Workers::new(options.threads), control };
    let mut report = Report::new(options.window);
    if estimate::is_too_large(system, explorer) {
        report.conclude(Scope::Partial, Some(Cut::States(max_states)));
        report.conclude(Scope::Transformed, Some(Cut::States(max_states)));
    } else {
        states::check(theory, table::Global::explore(system, explorer)?, explorer, &mut report)?;
    }
    traces::check(theory, system, options.depth, scaled(options.traces), explorer, &mut report);
    Ok(report)
}
