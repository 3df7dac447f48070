//! The differential tester, and the engine under it.

mod command;
mod flaws;
#[cfg(unix)]
mod foreign;
mod mistakes;
mod timed;
mod variants;

use crate::support::Scratch;
use rvmt_oracle::diff::{
    Campaign, Case, DifferenceKind, Failure, Implementation, OwnEngine, Scheduler, Subject,
    Summary, Transcript,
};
use rvmt_oracle::generate::Features;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// A campaign whose results do not depend on the speed of the machine.
fn campaign(cases: u64, seed: u64) -> Campaign {
    let mut campaign = Campaign::new(cases, seed);
    (campaign.timeout, campaign.shrink_time) = (Duration::from_secs(60), Duration::from_secs(600));
    campaign
}

fn run(campaign: &Campaign, subject: &Subject) -> Summary {
    campaign.run(subject, &AtomicBool::new(false), &|_| {}).expect("the campaign runs")
}

/// The real engine, with a change to each of its transcripts.
struct Spoilt(fn(&mut Transcript));

impl Implementation for Spoilt {
    fn run(&self, case: &Case, scheduler: &mut Scheduler) -> Transcript {
        let mut transcript = OwnEngine.run(case, scheduler);
        self.0(&mut transcript);
        transcript
    }

    fn features(&self) -> Features {
        OwnEngine.features()
    }
}

#[track_caller]
fn assert_finds(mut campaign: Campaign, kind: DifferenceKind, spoil: fn(&mut Transcript)) {
    campaign.shrink_time = Duration::ZERO;
    let failure = run(&campaign, &Subject::linked(Spoilt(spoil))).failure.expect("it is caught");
    assert_eq!(failure.difference.kind, kind, "{}", failure.difference);
}

/// The saved case fails again on its subject, and passes on the real engine.
fn assert_repeats(campaign: &Campaign, subject: &Subject, failure: Failure) {
    let scratch = Scratch::new();
    let saved = scratch.file("saved.jsonl", failure.trace.unwrap());
    let repeat = |subject: &Subject| {
        let case = Case::saved_in(saved.as_ref()).unwrap().unwrap();
        campaign.repeat(case, subject, &AtomicBool::new(false)).unwrap().failure
    };
    assert_eq!(repeat(subject).unwrap().difference, failure.difference);
    assert!(repeat(&Subject::linked(OwnEngine)).is_none());
}
