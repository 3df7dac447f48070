//! Checks one system.

use super::instance::Subject;
use super::options::{Control, Options};
use super::report::{Claim, Cut, Inapplicable, Report, Scope, Stopped};
use super::theory::{Definitions, Theory};
use super::{estimate, space, states, traces};
use crate::priorities::is_broadcast;
use crate::workers::Workers;
use rvmt_spec::id::with_ids;
use rvmt_spec::system::System;

/// With more components than this, the default limits shrink in proportion.
const USUAL_COMPONENTS: usize = 16;

const RANDOM_TRACES: usize = 20;

/// Checks every claim on one system, unless one of its steps fails or needs an input.
/// On a timed system nothing is checked, and every claim is inconclusive.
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
    if system.is_timed() {
        for scope in [Scope::Traces, Scope::Partial, Scope::Transformed] {
            report.conclude(scope, Some(Cut::Timed));
        }
        return Ok(report);
    }
    if let Some(cause) = priorities(system) {
        report.inapplicable.extend(Claim::LITERAL.map(|claim| (claim, cause)));
    }
    let mut to_overlap = None;
    if estimate::is_too_large(system, explorer) {
        report.conclude(Scope::Partial, Some(Cut::States(max_states)));
        report.conclude(Scope::Transformed, Some(Cut::States(max_states)));
    } else {
        to_overlap = states::check(theory, system, explorer, &mut report)?;
    }
    let random_traces = Some(options.random_traces.unwrap_or(scaled(RANDOM_TRACES).max(2)));
    let options = Options { traces: scaled(options.traces), random_traces, ..options.clone() };
    traces::check(Subject { theory, system }, &options, to_overlap, explorer, &mut report)?;
    Ok(report)
}

/// What a system has that Definition 6 knows nothing of. The priorities within an atom are no
/// matter, since they only decide what it offers when it is ready.
pub(super) fn priorities(system: &System) -> Option<Inapplicable> {
    if system.compounds.iter().any(|compound| !compound.priorities.is_empty()) {
        return Some(Inapplicable::Rules);
    }
    let mut types = with_ids(&system.connectors).map(|(id, _)| system.connector_type(id));
    types.any(|it| is_broadcast(&it.definition)).then_some(Inapplicable::MaximalProgress)
}
