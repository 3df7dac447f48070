//! rvmt's own engine as an implementation.

mod account;
mod scribe;

use super::case::Drive;
use super::host::MockHost;
use super::{Case, Cause, Entry, Implementation, Order, Scheduler, Transcript};
use rvmt_impl::engine::{self, Engine, HandOff, Options, Ports, Printf, Report, Stepper};
use rvmt_spec::id::ComponentId;
use rvmt_spec::semantics::Interaction;
use scribe::Scribe;

/// The engine of `rvmt run`.
#[derive(Clone, Copy, Debug)]
pub struct OwnEngine;

/// How much of a run is seen. The engine takes faster paths for less, with the same result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sight {
    Events,
    States,
    Nothing,
}

enum Choice {
    Start(Interaction),
    Finish(ComponentId),
}

impl Implementation for OwnEngine {
    fn run(&self, case: &Case, scheduler: &mut Scheduler) -> Transcript {
        let engine = match Engine::new(case.system(), case.properties()) {
            Ok(engine) => engine,
            Err(cause) => return faulted(Transcript::new(case), cause.to_string()),
        };
        let mut choices = Vec::new();
        let seen = run(&engine, case, Sight::Events, |stepper, startable| {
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
        let sight =
            if case.settings.seed.is_multiple_of(3) { Sight::Nothing } else { Sight::States };
        let mut choices = choices.into_iter();
        let glimpsed = run(&engine, case, sight, |stepper, startable| match choices.next()? {
            Choice::Start(wanted) => {
                startable.iter().position(|it| *it == wanted).map(Order::Start)
            }
            Choice::Finish(wanted) => {
                stepper.busy().contains(&wanted).then_some(Order::Finish(wanted))
            }
        });
        if is_same_run(&seen, &glimpsed, sight) {
            return seen;
        }
        faulted(seen, format!("the same choices give another run when only {sight:?} is observed"))
    }
}

fn faulted(transcript: Transcript, message: String) -> Transcript {
    Transcript { error: Some((transcript.steps, Cause::Own(message))), ..transcript }
}

fn is_same_run(seen: &Transcript, glimpsed: &Transcript, sight: Sight) -> bool {
    let unrecorded = seen.entries.iter().filter(|entry| entry.event().is_none());
    (seen.steps, seen.end, &seen.standings) == (glimpsed.steps, glimpsed.end, &glimpsed.standings)
        && seen.error == glimpsed.error
        && (sight == Sight::Nothing || unrecorded.eq(&glimpsed.entries))
}

fn run(
    engine: &Engine,
    case: &Case,
    sight: Sight,
    mut choose: impl FnMut(&Stepper, &[Interaction]) -> Option<Order>,
) -> Transcript {
    let (host, scribe) = (MockHost::new(&case.system().model), Scribe::new(case));
    let mut observer = &scribe;
    let mut ports = Ports::default();
    ports.host = Some(&host);
    ports.observer = (sight != Sight::Nothing).then_some(&mut observer);
    let options = options(case, sight);
    let report = if case.settings.drive == Drive::Scheduled {
        let mut stepper = engine.stepper(&options, ports);
        loop {
            let startable = stepper.startable();
            let order = choose(&stepper, &startable);
            let goes_on = scribe.note(Entry::Startable(startable)).is_continue();
            match order.filter(|_| goes_on) {
                Some(Order::Start(position)) => stepper.start(position),
                Some(Order::Finish(component)) => stepper.finish(component),
                None => break stepper.report(),
            }
        }
    } else {
        engine.run(&options, ports)
    };
    let mut transcript = transcribe(case, &report);
    transcript.entries = scribe.into_entries();
    transcript.instrumented =
        engine.instrumented().into_iter().chain(options.instrumented).collect();
    if sight != Sight::Nothing && !account::is_true(case, &transcript, &report.violations) {
        return faulted(transcript, format!("it gives a wrong account: {:?}", report.violations));
    }
    transcript
}

fn options(case: &Case, sight: Sight) -> Options {
    let (settings, mut options) = (&case.settings, Options::default());
    options.threads = settings.threads;
    options.steps = Some(settings.steps);
    options.seed = settings.seed;
    options.window = settings.window;
    options.keep_going = settings.keep_going;
    options.snapshot = settings.snapshot;
    options.record = sight == Sight::Events;
    options.instrumented = case.observed_whole();
    options.printf = Printf::Discard;
    if settings.drive == Drive::Forced {
        options.hand_off = HandOff::Always;
    }
    options
}

fn transcribe(case: &Case, report: &Report) -> Transcript {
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
        ..Transcript::new(case)
    }
}
