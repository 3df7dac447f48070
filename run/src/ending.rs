//! How a run ended, in the words of a trace and for people.

use rvmt_impl::engine::{Cause, End, INTERACTION_LIMIT, Report, RunError};
use rvmt_lang::bip::Loaded;
use rvmt_lang::property;
use rvmt_lang::trace::{Closing, Ending};
use rvmt_spec::monitor::{AnyProperty, MonitorError};
use rvmt_spec::semantics::FaultKind;

/// What a trace calls an end of the engine.
pub fn ending(end: End) -> Ending {
    match end {
        End::Steps => Ending::Steps,
        End::Deadlock => Ending::Deadlock,
        End::Violation => Ending::Violation,
        End::Error => Ending::Error,
        End::TimeLock => Ending::TimeLock,
        End::MissedDeadline => Ending::MissedDeadline,
        End::Until => Ending::Until,
        _ => Ending::Interrupted,
    }
}

/// Whether a run ended at a limit of the engine, and not at a fault of the model or a monitor.
pub fn is_limit(error: &RunError) -> bool {
    matches!(error.cause, Cause::TooManyInteractions(_) | Cause::Monitor(_, MonitorError::TooLarge))
}

/// Why a step failed, with the component and the place in the source.
pub fn describe(cause: &Cause, loaded: &Loaded, properties: &[AnyProperty]) -> String {
    match cause {
        Cause::Model(error) => loaded.describe(error),
        Cause::Monitor(monitor, error @ MonitorError::Event(_, fault))
            if fault.kind == FaultKind::Overflow =>
        {
            let cause = property::describe_any(error, &properties[*monitor]);
            format!("{cause}\nhelp: with --official, an `int` wraps and a `float` may be infinite")
        }
        Cause::Monitor(monitor, error) => property::describe_any(error, &properties[*monitor]),
        Cause::TooManyInteractions(origin) => {
            let name = loaded.system.origin_name(*origin);
            format!("`{name}` has more than {INTERACTION_LIMIT} interactions to choose from")
        }
        other => format!("{other:?}"),
    }
}

/// The last line of a run's trace.
pub(crate) fn closing(report: &Report, loaded: &Loaded, properties: &[AnyProperty]) -> Closing {
    // A limit of the engine is no claim about the model.
    let error = report.error.as_ref().filter(|error| !is_limit(error));
    let end = match report.end {
        End::Error if error.is_none() => End::Interrupted,
        end => end,
    };
    let mut closing = Closing::new(ending(end), report.steps);
    closing.answers.clone_from(&report.answers);
    for (property, standing) in properties.iter().zip(&report.standings) {
        closing.add_verdict(&property.name, *standing);
    }
    if let Some(error) = error {
        closing.set_error(error.step, &describe(&error.cause, loaded, properties));
    }
    closing
}
