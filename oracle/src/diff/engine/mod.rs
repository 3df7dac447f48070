//! rvmt's own engine as an implementation.

mod collector;
mod offer;
mod replayed;
mod violations;

use super::host::{MockHost, draws};
use super::settings::Drive;
use super::{Case, Cause, Implementation, Observation, Scheduler, TimedOrder, Transcript};
use crate::generate::Features;
use collector::Collector;
use offer::Offer;
use rvmt_impl::engine::{self, Engine, HandOff, Options, Ports, Printf, Report};
use rvmt_spec::monitor::Time;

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

impl Implementation for OwnEngine {
    fn features(&self) -> Features {
        Features::all().with(Features::timed().iter())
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
        let seen = run(&engine, case, Detail::Events, |offer| {
            choices.push(offer.put_before(scheduler)?);
            choices.last().map(|(order, _)| *order)
        });
        if !case.settings.repeats_exactly() || matches!(seen.error, Some((_, Cause::Own(_)))) {
            return seen;
        }
        // A run that nobody observes has no window. It looks at guards while components are busy,
        // where this one may not have, and so gives the same numbers to other calls of `rand`.
        let has_drawn = seen.entries.iter().any(|entry| matches!(entry, Observation::Draws(_)));
        let is_unobserved = case.settings.seed.is_multiple_of(3) && !has_drawn;
        let detail = if is_unobserved { Detail::Nothing } else { Detail::States };
        let mut choices = choices.into_iter();
        let repeated = run(&engine, case, detail, |offer| offer.again(choices.next()?));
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
    let unrecorded = seen.entries.iter().filter(|entry| !entry.is_recorded());
    (seen.steps, seen.end, &seen.standings) == (repeated.steps, repeated.end, &repeated.standings)
        && (&seen.error, &seen.deadline) == (&repeated.error, &repeated.deadline)
        && (detail == Detail::Nothing || unrecorded.eq(&repeated.entries))
}

fn run(
    engine: &Engine,
    case: &Case,
    detail: Detail,
    mut choose: impl FnMut(&Offer) -> Option<TimedOrder>,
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
            let offer = Offer::of(&mut stepper);
            let draws = draws(&case.system().model, &stepper.answers());
            if !draws.is_empty() {
                // The next entry says whether there is room to go on.
                let _ = collector.note(Observation::Draws(draws));
            }
            let (order, is_timed) = (choose(&offer), offer.instants.is_some());
            let _ = offer.instants.map(|instants| collector.note(Observation::Instants(instants)));
            let goes_on = collector.note(Observation::Startable(offer.startable)).is_continue();
            match order.filter(|_| goes_on) {
                Some(TimedOrder::Start(position, at)) if is_timed => stepper.start_at(position, at),
                Some(TimedOrder::Start(position, _)) => stepper.start(position),
                Some(TimedOrder::Finish(component)) => stepper.finish(component),
                Some(TimedOrder::Resume(at)) => stepper.resume_at(at),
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
    // A replay costs as much as the comparison.
    if detail == Detail::Events
        && case.settings.seed % 3 == 1
        && case.system().is_timed()
        && let Err(cause) = replayed::check(case, &transcript.entries, &report)
    {
        return faulted(transcript, format!("its trace does not replay: {cause}"));
    }
    transcript
}

fn options(case: &Case, detail: Detail) -> Options {
    let (settings, mut options) = (&case.settings, Options::default());
    options.threads = settings.threads;
    options.steps = Some(settings.steps);
    options.until = settings.until.map(|it| Time(it.into()));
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
        deadline: report.deadline.clone(),
        is_own: true,
        ..Transcript::new(case)
    }
}
