//! Checks the instants of a timed trace, and says what is wrong with one.

use super::Fault;
use super::history::History;
use super::step::Context;
use itertools::Itertools;
use rvmt_lang::property::{print_interval, print_span};
use rvmt_lang::trace::Fire;
use rvmt_spec::id::{ComponentId, with_ids};
use rvmt_spec::monitor::Time;
use rvmt_spec::timed::{Deadline, DeadlineCause, Interval, Outlook};

/// Time does not go back.
pub(super) fn check_order(history: &History, line: u64, at: Time) -> Result<(), Fault> {
    let Some(now) = history.now().filter(|&now| at < now) else { return Ok(()) };
    let expected = format!("an instant from {} on, since time does not go back", print_span(now));
    Err(Fault::new(line, expected, print_span(at)))
}

/// The fault of a `fire` that is not among the choices, if its instant is the reason.
pub(super) fn mistimed(
    context: &Context,
    history: &History,
    outlook: &Outlook,
    line: u64,
    fire: &Fire,
) -> Result<(), Fault> {
    let (name, at) = (context.system.origin_name(fire.origin), fire.time.unwrap_or(outlook.now));
    let found = format!("{name} at {}", print_span(at));
    if outlook.is_resuming {
        return Err(Fault::new(line, resume_line(context, history), found));
    }
    let prospects = outlook.prospects.iter();
    let described = prospects.filter(|it| fire.describes(context.system, &it.enabled.interaction));
    let nearest =
        described.max_by_key(|it| (it.allowed.contains(at), it.own.interval.contains(at)));
    let Some(prospect) = nearest else { return Ok(()) };
    let left = |interval: Interval| interval.and(Interval::since(outlook.now));
    if !prospect.own.interval.contains(at) {
        let expected = format!("{name} in {}", print_interval(left(prospect.own.interval)));
        return Err(Fault::new(line, expected, found));
    }
    check_deadline(context, outlook, line, at, &found)?;
    let expected = match left(prospect.allowed) {
        allowed if allowed.is_empty() => "an interaction of higher priority first".to_owned(),
        allowed => format!("{name} in {}, which is what priorities leave", print_interval(allowed)),
    };
    Err(Fault::new(line, expected, found))
}

/// Time may pass to `at`, where something was `found`.
pub(super) fn check_deadline(
    context: &Context,
    outlook: &Outlook,
    line: u64,
    at: Time,
    found: &str,
) -> Result<(), Fault> {
    match outlook.first_deadlines().first().filter(|it| !it.wait().contains(at)) {
        Some(it) => Err(Fault::new(line, format!("nothing later: {}", stops(context, it)), found)),
        None => Ok(()),
    }
}

/// A deadline, as a clause.
pub(super) fn stops(context: &Context, deadline: &Deadline) -> String {
    let cause = match &deadline.cause {
        DeadlineCause::Invariant(name) => {
            format!("the invariant {name} of {}", context.name(deadline.component))
        }
        DeadlineCause::Urgent(origin) => {
            format!("the urgency of {}", context.system.origin_name(*origin))
        }
        _ => "a deadline".to_owned(),
    };
    let side = if deadline.is_open { "just before" } else { "at" };
    format!("{cause} stops time {side} {}", print_span(deadline.at))
}

/// The components whose action has yet to end, and when each may.
pub(super) fn resuming(history: &History) -> impl Iterator<Item = (ComponentId, Interval)> {
    let times = history.clocks.iter().flat_map(|clocks| with_ids(&clocks.times));
    times.filter_map(|(component, time)| Some((component, time.resume?.0)))
}

/// The instants from now on that all their `resume` guards allow.
pub(super) fn resume_guards(history: &History) -> Interval {
    let ahead = Interval::since(history.now().unwrap_or_default());
    resuming(history).map(|(_, interval)| interval).fold(ahead, Interval::and)
}

/// The line that is due while they have not ended, as a noun phrase.
pub(super) fn resume_line(context: &Context, history: &History) -> String {
    let names = resuming(history).map(|(component, _)| context.name(component)).join(", ");
    format!(r#"a "resume" line, for the action of {names}"#)
}
