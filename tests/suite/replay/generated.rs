//! Runs of generated systems, shrunk or stripped to their choices.

use itertools::Itertools;
use proptest::prelude::*;
use rvmt_impl::engine::{self, Engine, Observer, Ports, Printf};
use rvmt_lang::property::{self, PropertySource};
use rvmt_lang::source::Lines;
use rvmt_lang::trace::{Header, Writer};
use rvmt_oracle::generate::{Feature, Features, strategy};
use rvmt_oracle::replay::{Cause, Conformance, Options, Recording, Report};
use rvmt_spec::monitor::AnyProperty;
use rvmt_spec::record::{Event, Moment, TimeEvent};
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::System;
use rvmt_spec::timed::Interval;
use serde_json::json;
use std::ops::ControlFlow;

#[derive(Default)]
struct Events {
    all: Vec<Event>,
    /// Each with the number of events before it.
    times: Vec<(usize, TimeEvent)>,
}

impl Observer for Events {
    fn event(&mut self, event: &Event, _: Moment) -> ControlFlow<()> {
        self.all.push(event.clone());
        ControlFlow::Continue(())
    }

    fn time(&mut self, event: &TimeEvent) -> ControlFlow<()> {
        self.times.push((self.all.len(), event.clone()));
        ControlFlow::Continue(())
    }
}

/// A run of the engine in which interactions overlap.
fn run(system: &System, seed: u64) -> Events {
    let (mut options, mut random) = (engine::Options::default(), fastrand::Rng::with_seed(seed));
    (options.steps, options.seed) = (Some(60), seed);
    (options.record, options.printf) = (true, Printf::Discard);
    let (engine, mut events) = (Engine::of(system, &[]).unwrap(), Events::default());
    let mut ports = Ports::default();
    ports.observer = Some(&mut events);
    let mut stepper = engine.stepper(&options, ports);
    loop {
        let (startable, busy) = (stepper.startable().len(), stepper.busy());
        let (intervals, resumption) = (stepper.intervals(), stepper.resumption());
        let choice = random.choice(0..startable + busy.len());
        let mut instant =
            |it: Interval| random.choice(it.first().into_iter().chain(it.last()).collect_vec());
        if let Some(at) = resumption.and_then(&mut instant) {
            stepper.resume_at(at);
            continue;
        }
        match choice {
            Some(position) if position < startable && system.is_timed() => {
                stepper.start_at(position, instant(intervals[position]).unwrap())
            }
            Some(position) if position < startable => stepper.start(position),
            Some(position) => stepper.finish(busy[position - startable]),
            None => break,
        }
    }
    drop(stepper);
    events
}

fn text(system: &System, events: &Events) -> Vec<u8> {
    let mut text = Vec::new();
    let mut writer = Writer::unbuffered(&mut text, system, &Header::default()).unwrap();
    for position in 0..=events.all.len() {
        let times = events.times.iter().filter(|(before, _)| *before == position);
        times.for_each(|(_, event)| writer.time(event).unwrap());
        events.all.get(position).inspect(|event| writer.event(event, None).unwrap());
    }
    drop(writer);
    text
}

fn origins(events: &Events) -> impl Iterator<Item = Origin> {
    events.all.iter().filter_map(|event| match event {
        Event::Fire { interaction, .. } => Some(interaction.origin),
        _ => None,
    })
}

/// An invariant against the interaction that is the last to fire for the first time.
fn late_violation(system: &System, events: &Events) -> Vec<AnyProperty> {
    let against = |it| PropertySource::Invariant(format!("!fired({})", system.origin_name(it)));
    property::compile_any(origins(events).unique().last().map(against).as_slice(), system).unwrap()
}

fn open(text: &[u8]) -> Recording<'_> {
    Recording::open(Lines::new("test", text)).unwrap()
}

/// Whether the short run ends as the long one does.
fn ends_alike(long: &Report, short: &Report) -> bool {
    let cause = |report: &Report| -> Option<Cause> { Some(report.error.clone()?.cause) };
    let first = |report: &Report| -> Vec<_> {
        let earliest = report.violations.iter().filter(|it| it.step == report.violations[0].step);
        earliest.map(|it| it.monitor.clone()).collect()
    };
    match (first(long).first(), cause(long)) {
        _ if short.conformance != Conformance::Conforms => false,
        (Some(monitor), _) => first(short).contains(monitor),
        (None, None) => {
            let end = |report: &Report| (report.deadlock, report.time_lock.is_some());
            end(short) == end(long) && short.violations.is_empty() && cause(short).is_none()
        }
        (None, error) => cause(short) == error && short.violations.is_empty(),
    }
}

fn check(system: &System, properties: &[AnyProperty], long: &[u8]) -> Result<(), TestCaseError> {
    let (mut header, go_on) = (Header::default(), |_| ControlFlow::Continue(()));
    // Replay does not read their text, but only monitors of the header can end a run.
    header.monitors =
        properties.iter().map(|it| PropertySource::Invariant(it.name.clone())).collect();
    let found = open(long).shrink(system, properties, Options::default(), &header, &go_on);
    let (report, shrunk) = found.unwrap();
    prop_assert_eq!(&report.conformance, &Conformance::Conforms);
    let has_an_end = !report.violations.is_empty()
        || report.error.is_some()
        || report.deadlock
        || report.time_lock.is_some();
    prop_assert_eq!(shrunk.is_some(), has_an_end);
    let Some(shrunk) = shrunk else { return Ok(()) };
    let replay =
        |text: &[u8]| open(text).replay_any(system, properties, Options::default()).unwrap();
    let short = replay(&shrunk.trace);
    prop_assert!(ends_alike(&report, &short), "{report:?}\n{short:?}");
    let first = report.violations.first().map(|it| it.step);
    prop_assert!(shrunk.is_minimal && short.steps <= first.unwrap_or(report.steps));

    if system.is_timed() {
        // Without a step, the others would need new instants.
        return Ok(());
    }
    let written = String::from_utf8(shrunk.trace).unwrap();
    let header = written.lines().next().unwrap();
    let choices = written.lines().filter(|it| it.starts_with(r#"{"fire""#)).collect_vec();
    for fewer in choices.iter().combinations(choices.len().max(1) - 1).filter(|_| short.steps > 0) {
        let end = json!({ "end": short.end });
        let text = format!("{header}\n{}\n{end}\n", fewer.iter().join("\n"));
        prop_assert!(
            !ends_alike(&report, &replay(text.as_bytes())),
            "a step can go: {text}\nof\n{written}"
        );
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: ProptestConfig::default().cases / 2, ..ProptestConfig::default() })]

    #[test]
    fn the_short_run_conforms_ends_alike_and_has_no_spare_step(
        sample in strategy(Features::all().without([Feature::Externs, Feature::Wide])),
        seed: u64,
    ) {
        let (system, events) = (&sample.system, run(&sample.system, seed));
        for properties in [sample.any_properties.clone(), late_violation(system, &events), Vec::new()] {
            check(system, &properties, &text(system, &events))?;
        }
    }

    #[test]
    fn a_timed_run_conforms_and_so_does_its_short_run(
        sample in strategy(Features::all().without([Feature::Externs, Feature::Wide]).with([Feature::Timed, Feature::Invariants])),
        seed: u64,
    ) {
        let (system, events) = (&sample.system, run(&sample.system, seed));
        for properties in [sample.any_properties.clone(), late_violation(system, &events), Vec::new()] {
            check(system, &properties, &text(system, &events))?;
        }
    }

    /// Names alone leave much open, so replay follows many runs and remembers what they share.
    #[test]
    fn the_names_of_the_interactions_alone_have_no_fault(
        sample in strategy(Features::all().without([Feature::Externs, Feature::Wide])),
        seed: u64,
    ) {
        let system = &sample.system;
        let name = |it| json!({ "fire": system.origin_name(it) }).to_string();
        let names = origins(&run(system, seed)).take(20).map(name).join("\n");
        let text = format!("{}\n{names}\n", super::HEADER);
        let report = open(text.as_bytes()).replay(system, &[], Options::default()).unwrap();
        prop_assert!(!matches!(report.conformance, Conformance::Fault(_)), "{report:?}\n{text}");
    }
}
