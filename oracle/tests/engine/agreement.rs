//! The engine agrees with the specification, on cases that leave little out.

use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use rvmt_lang::bip;
use rvmt_oracle::diff::{Campaign, Case, OwnEngine, Subject, Summary};
use rvmt_oracle::generate::Feature::{self, *};
use rvmt_oracle::generate::{Features, ROOT, strategy};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

fn campaign(cases: u64, seed: u64) -> Campaign {
    let mut campaign = Campaign::new(cases, seed);
    // When a change breaks the engine, the verdict is wanted soon. `rvmt diff` gives a smaller case.
    (campaign.timeout, campaign.shrink_time) =
        (Duration::from_secs(60), Duration::from_millis(100));
    campaign
}

fn run(campaign: &Campaign) -> Summary {
    campaign.run(&Subject::linked(OwnEngine), &AtomicBool::new(false), &|_| {}).unwrap()
}

fn assert_passes(summary: &Summary) {
    if let Some(failure) = &summary.failure {
        panic!("case {}: {}\n{}", failure.number, failure.difference, failure.model);
    }
}

/// Runs cases with a focus, and checks that each thing is covered by at least its floor.
fn assert_agrees(cases: u64, focus: &[Feature], floor: impl Fn(&str) -> f64) {
    let mut campaign = campaign(cases, cases);
    campaign.focus = focus.iter().copied().collect();
    let summary = run(&campaign);
    assert_passes(&summary);
    let shares = summary.coverage.shares();
    let thin: Vec<_> = shares.filter(|(name, share)| *share < floor(name)).collect();
    assert!(thin.is_empty(), "too few cases cover {thin:?}");
}

#[test]
fn agrees_on_formulas_with_bounds() {
    let floor = |name: &str| match name {
        "bounds" => 0.4,
        _ if name.starts_with("verdict_") => 0.1,
        _ => 0.0,
    };
    assert_agrees(400, &[Monitors, Bounds], floor);
}

#[test]
fn agrees_on_the_whole_language_and_covers_it() {
    assert_agrees(1000, &[], |name| match name {
        "ten_steps_or_more" => 0.6,
        "overlapping_interactions" | "beta_out_of_order" => 0.3,
        "wide" | "calls_in_connectors" => 0.005,
        _ if name.starts_with("error_") => 0.0,
        _ => 0.025,
    });
}

#[test]
fn agrees_where_priorities_meet_busy_components() {
    let focus = [Large, Priorities, PriorityGuards, Triggers, Transfer, Guards];
    assert_agrees(500, &focus, |name| if name == "priority_waited_on_busy" { 0.08 } else { 0.0 });
}

#[test]
fn agrees_on_connectors_over_connectors() {
    let focus = [Large, Hierarchy, Compounds, Merged, Groups, Triggers, ConnectorGuards, Transfer];
    assert_agrees(300, &focus, |name| if name == "hierarchy" { 0.4 } else { 0.0 });
}

#[test]
fn agrees_on_every_kind_of_error() {
    let focus =
        [Errors, Extremes, Monitors, Internal, PetriNets, Externs, Transfer, ConnectorGuards];
    assert_agrees(600, &focus, |name| if name.starts_with("error_") { 0.005 } else { 0.0 });
}

#[test]
fn agrees_on_operators_at_their_limits() {
    let focus = [Extremes, Operators, Floats, Strings, Builtins, Large];
    assert_agrees(250, &focus, |name| if name == "error_overflow" { 0.1 } else { 0.0 });
}

#[test]
fn agrees_on_fixed_interactions() {
    let mut campaign = campaign(600, 1);
    campaign.features = [Simple, Large, Transfer, Hierarchy, Unexported, Rand, Errors, Monitors]
        .into_iter()
        .collect();
    campaign.focus = [Simple].into_iter().collect();
    assert_passes(&run(&campaign));
}

#[test]
fn agrees_beyond_one_word_of_bits() {
    assert_agrees(60, &[Wide, Triggers, Monitors], |name| if name == "wide" { 0.4 } else { 0.0 });
}

#[test]
fn agrees_on_every_saved_failure() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../traces")).unwrap() {
        let path = entry.unwrap().path();
        // Some of the other traces are malformed on purpose.
        let is_saved = std::fs::read_to_string(&path).is_ok_and(|it| it.contains(r#""diff":{"#));
        if is_saved && path.extension().is_some_and(|it| it == "jsonl") {
            let case = Case::saved_in(&path).unwrap().expect("the header has the settings");
            let subject = Subject::linked(OwnEngine);
            assert_passes(&campaign(1, 0).repeat(case, &subject, &AtomicBool::new(false)).unwrap());
        }
    }
}

#[test]
fn every_generated_model_is_read_back_as_it_was() {
    let config = Config { cases: 100, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&strategy(Features::all()), |sample| {
        let loaded = bip::load_text(&bip::print(&sample.system.model), Some(ROOT))?;
        proptest::prop_assert_eq!(loaded.system, sample.system);
        Ok(())
    });
    outcome.unwrap();
}
