//! Flaws that show only where features combine or nest are caught, with no hint to the generator.

mod engine;
mod flaw;

use super::{campaign, run};
use crate::support::Scratch;
use engine::Flawed;
use flaw::Flaw;
use itertools::Itertools;
use rvmt_lang::bip;
use rvmt_lang::trace::Header;
use rvmt_oracle::diff::{Case, Difference, DifferenceKind, Subject};
use rvmt_run::Recorder;
use std::sync::atomic::AtomicBool;

/// Each with what it does on its own model.
const FLAWS: [(Flaw, &str); 6] = [
    (
        Flaw::StopsAtFirstEnabledSet,
        "first (a.p b.p) waits although no busy component can affect it",
    ),
    (Flaw::FlattensCompounds, "first (inner.a.p c.p) is offered, and may not start"),
    (Flaw::RepeatsUp, "in step 1 inner.a reaches (s, x = 0), and not (s, x = 7)"),
    (Flaw::JoinsRulesUnderFirstGuard, "low (a.p) waits although no busy component can affect it"),
    (Flaw::MatchesEndsExactly, "low (a.p) is offered, and may not start"),
    (Flaw::WaitsOneLevelDeep, "low (d.p) is offered, and may not start"),
];

/// The difference in a run of a compound of flaws.bip that starts `first`, and could go on.
fn difference(flaw: Option<Flaw>, root: &str) -> Option<Difference> {
    let loaded = bip::load_text(include_str!("flaws.bip"), Some(root)).unwrap();
    let mut header = Header::new(loaded.sources.clone(), root, Vec::new());
    let settings = serde_json::json!({
        "drive": "scheduled", "threads": 1, "steps": 2, "seed": 1, "window": 8, "snapshot": false,
        "keep_going": false, "observed": [], "schedule": [{ "start": ["first", 0] }],
    });
    header.extra.insert("diff".into(), settings);
    let (scratch, mut saved) = (Scratch::new(), Vec::new());
    Recorder::new(&mut saved, &loaded, &header).unwrap().close_with(None).unwrap();
    let case = Case::saved_in(scratch.file("case.jsonl", saved).as_ref()).unwrap().unwrap();
    let subject = Subject::linked(Flawed(flaw));
    let summary = campaign(1, 0).repeat(case, &subject, &AtomicBool::new(false)).unwrap();
    summary.failure.map(|failure| failure.difference)
}

#[test]
fn each_flaw_shows_on_its_own_model_and_on_no_other() {
    for (flaw, message) in FLAWS {
        let own = format!("{flaw:?}");
        assert_eq!(difference(Some(flaw), &own).expect(&own).message, message);
        assert_eq!(difference(None, &own), None);
        let others = FLAWS.map(|(other, _)| format!("{other:?}"));
        for other in others.iter().map(String::as_str).chain(["OtherWay", "Apart"]) {
            assert!(other == own || difference(Some(flaw), other).is_none(), "{own} on {other}");
        }
    }
}

#[test]
fn the_engine_without_a_flaw_passes() {
    let summary = run(&campaign(200, 1), &Subject::linked(Flawed(None)));
    assert_eq!(summary.failure.map(|failure| failure.difference), None);
}

#[test]
fn each_flaw_is_caught_within_200_cases_and_shrunk() {
    let mut missed = Vec::new();
    for ((flaw, _), seed) in FLAWS.into_iter().cartesian_product(1..=3) {
        // Shrinking takes longer than the search, so one seed has to do for it.
        let (mut campaign, shrinks) = (campaign(200, seed), seed == 1);
        campaign.shrink_time *= u32::from(shrinks);
        let failure = run(&campaign, &Subject::linked(Flawed(Some(flaw)))).failure;
        let found = failure.map(|it| (it.difference.kind, it.components, it.events));
        let is_right = |(kind, components, events)| {
            kind != DifferenceKind::Crash && (!shrinks || components <= 4 && events <= 6)
        };
        missed.extend((!found.is_some_and(is_right)).then_some((flaw, seed, found)));
    }
    assert_eq!(missed, []);
}
