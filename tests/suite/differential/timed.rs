//! Each rule about time can fail, and a timed failure is shrunk, saved and repeated.

use super::{Spoilt, assert_finds, assert_repeats, campaign, run};
use rvmt_lang::trace::Ending;
use rvmt_oracle::diff::DifferenceKind::{self, IllegalEvent, NeedlessWait, Unsound};
use rvmt_oracle::diff::{
    Campaign, Case, Implementation, Instants, Observation, OwnEngine, Scheduler, Subject,
    Transcript,
};
use rvmt_oracle::generate::{Feature, Features};
use rvmt_spec::monitor::Time;
use rvmt_spec::record::{Event, TimeEvent};
use rvmt_spec::timed::Interval;
use std::ops::Bound;

/// It knows nothing of time.
struct Untimed;

impl Implementation for Untimed {
    fn run(&self, case: &Case, scheduler: &mut Scheduler) -> Transcript {
        assert!(case.system().timing.is_empty());
        OwnEngine.run(case, scheduler)
    }
}

fn timed(cases: u64) -> Campaign {
    let mut campaign = campaign(cases, 1);
    campaign.features = Features::timed().with([Feature::Guards, Feature::Triggers]);
    campaign
}

#[track_caller]
fn assert_caught(kind: DifferenceKind, spoil: fn(&mut Transcript)) {
    assert_finds(timed(500), kind, spoil);
}

fn offers(transcript: &mut Transcript) -> impl Iterator<Item = &mut Instants> {
    transcript.entries.iter_mut().filter_map(|entry| match entry {
        Observation::Instants(instants) => Some(instants),
        _ => None,
    })
}

fn intervals(transcript: &mut Transcript) -> impl Iterator<Item = &mut Interval> {
    offers(transcript).flat_map(|it| &mut it.intervals)
}

fn resumptions(transcript: &mut Transcript) -> impl Iterator<Item = &mut Interval> {
    offers(transcript).flat_map(|it| &mut it.resumption)
}

fn lengthen(interval: &mut Interval) {
    interval.to = interval.to.map(|end| end + Time(1));
}

fn shorten(interval: &mut Interval) {
    interval.to = Bound::Included(interval.first().unwrap());
}

/// Dates each resumption that is not at time 0 before the run, so the message has its instant.
fn resume_early(transcript: &mut Transcript) {
    for entry in &mut transcript.entries {
        if let Observation::Time(TimeEvent::Resume(at, _)) = entry
            && *at > Time(0)
        {
            *at = Time(0) - *at;
        }
    }
}

#[test]
fn an_interval_that_is_too_long_or_too_short_is_caught() {
    assert_caught(Unsound, |it| intervals(it).for_each(lengthen));
    assert_caught(Unsound, |it| resumptions(it).for_each(lengthen));
    assert_caught(NeedlessWait, |it| intervals(it).for_each(shorten));
    assert_caught(NeedlessWait, |it| resumptions(it).for_each(shorten));
}

#[test]
fn time_that_waits_for_any_busy_component_is_caught() {
    assert_caught(NeedlessWait, |it| {
        let mut busy = 0;
        for entry in &mut it.entries {
            match entry {
                Observation::Event(Event::Fire { interaction, .. }) => {
                    busy += interaction.moves.len()
                }
                Observation::Event(Event::Done { .. } | Event::Failed { .. }) => busy -= 1,
                Observation::Instants(it) if busy > 0 => it.intervals.iter_mut().for_each(shorten),
                _ => {}
            }
        }
    });
}

#[test]
fn a_wrong_or_missing_instant_is_caught() {
    assert_caught(IllegalEvent, |it| it.entries.retain(|it| !matches!(it, Observation::Time(_))));
    assert_caught(IllegalEvent, |it| {
        let first =
            it.entries.iter_mut().find(|it| matches!(it, Observation::Time(TimeEvent::Start(_))));
        first.into_iter().for_each(|it| *it = Observation::Time(TimeEvent::Start(Time(-1))));
    });
    assert_caught(DifferenceKind::State, |it| offers(it).for_each(|it| it.now = Time(0)));
}

#[test]
fn a_wrong_end_in_time_is_caught() {
    fn end(transcript: &mut Transcript, [right, wrong]: [Ending; 2]) {
        transcript.end = if transcript.end == right { wrong } else { transcript.end };
    }
    assert_caught(DifferenceKind::Ending, |it| end(it, [Ending::TimeLock, Ending::Deadlock]));
    assert_caught(DifferenceKind::Ending, |it| end(it, [Ending::TimeLock, Ending::Until]));
    assert_caught(DifferenceKind::Ending, |it| {
        it.deadline.iter_mut().for_each(|it| it.is_open ^= true)
    });
}

#[test]
fn a_timed_failure_is_shrunk_saved_and_repeated() {
    let (campaign, subject) = (timed(500), Subject::linked(Spoilt(resume_early)));
    let failure = run(&campaign, &subject).failure.expect("it is caught");
    assert_eq!(failure.difference.kind, IllegalEvent, "{}", failure.difference);
    assert!(failure.components == 1 && failure.model.contains("resume"), "{}", failure.model);
    assert_repeats(&campaign, &subject, failure);
}

#[test]
fn an_implementation_gets_timed_cases_only_if_it_takes_them() {
    assert!(run(&timed(20), &Subject::linked(Untimed)).failure.is_none());
}
