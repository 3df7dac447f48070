//! Each rule of the tester can fail: a transcript of the real engine is caught once it is spoilt.

use super::{Spoilt, assert_finds, campaign, run};
use rvmt_lang::trace::Ending;
use rvmt_oracle::diff::{DifferenceKind, Observation, Subject, Transcript};
use rvmt_spec::model::Value;
use rvmt_spec::monitor::Verdict;
use rvmt_spec::record::Event;
use rvmt_spec::semantics::{Interaction, Outcome};
use std::time::Duration;

#[track_caller]
fn assert_caught(kind: DifferenceKind, spoil: fn(&mut Transcript)) {
    assert_finds(campaign(1000, 3), kind, spoil);
}

/// Swaps the first two neighbours that fit.
fn swap(transcript: &mut Transcript, fits: fn(&Observation, &Observation) -> bool) {
    if let Some(first) = transcript.entries.windows(2).position(|pair| fits(&pair[0], &pair[1])) {
        transcript.entries.swap(first, first + 1);
    }
}

#[test]
fn a_state_that_is_late_or_early_is_caught() {
    let late = |it: &mut _| {
        swap(it, |a, b| matches!((a, b), (Observation::State(_), Observation::Startable(_))))
    };
    assert_caught(DifferenceKind::Delivery, late);
    let early = |it: &mut _| {
        swap(it, |a, b| matches!((a, b), (Observation::Event(_), Observation::State(_))))
    };
    assert_caught(DifferenceKind::Delivery, early);
}

#[test]
fn too_few_or_too_many_offers_are_caught() {
    fn each_offer(transcript: &mut Transcript, edit: fn(&mut Vec<Interaction>)) {
        for entry in &mut transcript.entries {
            if let Observation::Startable(offered) = entry {
                edit(offered);
            }
        }
    }
    assert_caught(DifferenceKind::NeedlessWait, |it| each_offer(it, |offered| offered.truncate(1)));
    assert_caught(DifferenceKind::Unsound, |it| {
        each_offer(it, |offered| offered.extend(offered.clone()))
    });
}

#[test]
fn a_wrong_step_or_a_lost_call_is_caught() {
    fn each_done(transcript: &mut Transcript, edit: fn(&mut Vec<Value>, &mut Vec<Outcome>)) {
        for entry in &mut transcript.entries {
            if let Observation::Event(Event::Done { vars, outcomes, .. }) = entry {
                edit(vars, outcomes);
            }
        }
    }
    assert_caught(DifferenceKind::IllegalEvent, |it| {
        each_done(it, |vars, _| vars.fill(Value::Int(0)))
    });
    assert_caught(DifferenceKind::ExternalCall, |it| each_done(it, |_, outcomes| outcomes.clear()));
}

#[test]
fn a_wrong_verdict_error_or_end_is_caught() {
    assert_caught(DifferenceKind::Verdict, |it| {
        it.standings.iter_mut().for_each(|it| it.step += 1)
    });
    assert_caught(DifferenceKind::Verdict, |it| {
        it.standings.retain(|it| it.verdict != Verdict::False)
    });
    assert_caught(DifferenceKind::Ending, |it| {
        it.error.iter_mut().for_each(|(step, _)| *step += 1)
    });
    assert_caught(DifferenceKind::Ending, |it| it.end = Ending::Steps);
    assert_caught(DifferenceKind::Crash, |_| panic!("on purpose"));
}

#[test]
fn an_engine_that_never_returns_is_caught() {
    let mut campaign = campaign(1, 0);
    campaign.timeout = Duration::from_millis(100);
    let stuck = Spoilt(|_| {
        loop {
            std::thread::park();
        }
    });
    assert_eq!(
        run(&campaign, &Subject::linked(stuck)).failure.unwrap().difference.kind,
        DifferenceKind::Hang
    );
}
