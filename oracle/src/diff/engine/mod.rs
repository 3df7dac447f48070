//! rvmt's own engine as an implementation.

mod collector;
mod violations;

use super::host::{MockHost, draws};
use super::settings::Drive;
use super::{Case, Cause, Implementation, Observation, Order, Scheduler, Transcript};
use crate::generate::Features;
use collector::Collector;
use rvmt_impl::engine::{self, Engine, HandOff, Options, Ports, Printf, Report, Stepper};
use rvmt_spec::id::ComponentId;
use rvmt_spec::semantics::Interaction;

/// The engine of `rvmt run`.
#[derive(Clone, Copy, Debug)]
pub struct OwnEngine;

/// How much of a run is seen. The engine takes faster paths for less, with the same result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Detail {
    Events,
    States,
    Nothing,
}

enum Choice {
    Start(Interaction),
    Finish(ComponentId),
}

impl Implementation for OwnEngine {
    fn features(&self) -> Features {
        Features::all()
    }

    fn takes_official_arithmetic(&self) -> bool {
        true
    }

    fn run(&self, case: &Case, scheduler: &mut Scheduler) -> Transcript {
        let engine = match Engine::of(case.system(), case.any_properties()) {
            Ok(engine) => engine,
            Err(cause) => return faulted(Transcript::new(case), cause.to_string()),
        };
        let mut choices = Vec::new();
        let seen = run(&engine, case, Detail::Events, |stepper, startable| {
            let order = scheduler.next(startable, &stepper.busy())?;
            choices.push(match order {
                Order::Start(position) => Choice::Start(startable[position].clone()),
                Order::Finish(component) => Choice::Finish(component),
            });
            Some(order)
        });
        if !case.settings.repeats_exactly() {
            return seen;
        }
        // A run that nobody observes has no window. It looks at guards while components are busy,
        // where this one may not have, and so gives the same numbers to other calls of `rand`.
        let has_drawn = seen.entries.iter().any(|entry| matches!(entry, Observation::Draws(_)));
        let is_unobserved = case.settings.seed.is_multiple_of(3) && !has_drawn;
        let detail = if is_unobserved { Detail::Nothing } else { Detail::States };
        let mut choices = choices.into_iter();
        let repeated = run(&engine, case, detail, |stepper, startable| match choices.next()? {
            Choice::Start(wanted) => {
                startable.iter().position(|it| *it == wanted).map(Order::Start)
            }
            Choice::Finish(wanted) => {
                stepper.busy().contains(&wanted).then_some(Order::Finish(wanted))
            }
        });
        if is_same_run(&seen, &repeated, detail) {
            return seen;
        }
        faulted(seen, format!("the same choices give another run when only {detail:?} is observed"))
    }
}

fn faulted(transcript: Transcript, message: String) -> Transcript {
    Transcript { error: Some((transcript.steps, Cause::Own(message))), ..transcript }
}

fn is_same_run(seen: &Transcript, repeated: &Transcript, detail: Detail) -> bool {
    let unrecorded = seen.entries.iter().filter(|entry| entry.event().is_none());
    (seen.steps, seen.end, &seen.standings) == (repeated.steps, repeated.end, &repeated.standings)
        && seen.error == repeated.error
        && (detail == Detail::Nothing || unrecorded.eq(&repeated.entries))
}

fn run(
    engine: &Engine,
    case: &Case,
    detail: Detail,
    mut choose: impl FnMut(&Stepper, &[Interaction]) -> Option<Order>,
) -> Transcript {
    let (host, collector) = (MockHost::new(&case.system().model), Collector::new(case));
    let mut observer = &collector;
    let mut ports = Ports::default();
    ports.host = Some(&host);
    ports.observer = (detail != Detail::Nothing).then_some(&mut observer);
    let options = options(case, detail);
    let report = if let Drive::Scheduled | Drive::InLine = case.settings.drive {
        let mut stepper = engine.stepper(&options, ports);
        loop {
            let startable = stepper.startable();
            let draws = draws(&case.system().model, &stepper.answers());
            if !draws.is_empty() {
                // The next entry says whether there is room to go on.
                let _ = collector.note(Observation::Draws(draws));
            }
            let order = choose(&stepper, &startable);
            let goes_on = collector.note(Observation::Startable(startable)).is_continue();
            match order.filter(|_| goes_on) {
                Some(Order::Start(position)) => stepper.start(position),
                Some(Order::Finish(component)) => stepper.finish(component),
                None => break stepper.report(),
            }
        }
    } else {
        engine.run(&options, ports)
    };
    let mut transcript = transcript_of(case, &report);
    transcript.entries = collector.into_entries();
    transcript.instrumented =
        engine.instrumented().into_iter().chain(options.instrumented).collect();
    if detail != Detail::Nothing && !violations::are_right(case, &transcript, &report.violations) {
        let message = format!("it explains its violations wrongly: {:?}", report.violations);
        return faulted(transcript, message);
    }
    transcript
}

fn options(case: &Case, detail: Detail) -> Options {
    let (settings, mut options) = (&case.settings, Options::default());
    options.threads = settings.threads;
    options.steps = Some(settings.steps);
    options.seed = settings.seed;
    options.window = settings.window;
    options.keep_going = settings.keep_going;
    options.snapshot = settings.snapshot;
    options.record = detail == Detail::Events;
    options.instrumented = case.observed_whole();
    options.tight_limits = settings.seed % 2 == 1;
    options.printf = Printf::Discard;
    options.hand_off = match settings.drive {
        Drive::Forced => HandOff::Always,
        Drive::InLine => HandOff::Never,
        Drive::Scheduled | Drive::Free => options.hand_off,
    };
    options
}

fn transcript_of(case: &Case, report: &Report) -> Transcript {
    let cause = |cause| match cause {
        engine::Cause::Model(error) => Cause::Model(error),
        engine::Cause::Monitor(monitor, error) => Cause::Monitor(monitor, error),
        other => Cause::Own(format!("{other:?}")),
    };
    Transcript {
        steps: report.steps,
        end: rvmt_run::ending(report.end),
        standings: report.standings.clone(),
        error: report.error.clone().map(|error| (error.step, cause(error.cause))),
        answers: report.answers.clone(),
        is_own: true,
        ..Transcript::new(case)
    }
}
