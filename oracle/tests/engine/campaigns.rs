//! Campaigns with fixed seeds, which show that the cases leave little out, and saved failures.

use rvmt_oracle::diff::{Campaign, Case, Coverage, OwnEngine, Subject, Summary};
use rvmt_oracle::generate::Feature::{self, *};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

fn campaign(cases: u64) -> Campaign {
    let mut campaign = Campaign::new(cases, cases);
    // When a change breaks the engine, the verdict is wanted soon. `rvmt diff` gives a smaller case.
    (campaign.timeout, campaign.shrink_time) =
        (Duration::from_secs(60), Duration::from_millis(100));
    campaign
}

fn assert_passes(summary: &Summary) {
    if let Some(failure) = &summary.failure {
        panic!("case {}: {}\n{}", failure.number, failure.difference, failure.model);
    }
}

/// What a campaign with a focus covers. It has to pass.
fn coverage(cases: u64, focus: &[Feature]) -> Coverage {
    let mut campaign = campaign(cases);
    campaign.focus = focus.iter().copied().collect();
    campaign.features = campaign.features.with(campaign.focus.iter());
    let summary = campaign.run(&Subject::linked(OwnEngine), &AtomicBool::new(false), &|_| {});
    let summary = summary.unwrap();
    assert_passes(&summary);
    summary.coverage
}

fn assert_covers(coverage: &Coverage, floor: impl Fn(&str) -> f64) {
    let thin: Vec<_> = coverage.shares().filter(|(name, share)| *share < floor(name)).collect();
    assert!(thin.is_empty(), "too few cases cover {thin:?}");
}

#[test]
fn default_cases_cover_each_feature_each_pair_and_each_nesting() {
    let coverage = coverage(1200, &[]);
    assert_covers(&coverage, |name| match name {
        "ten_steps_or_more" => 0.6,
        "overlapping_interactions" | "beta_out_of_order" => 0.3,
        "priority_waited_on_busy" | "bounds" => 0.08,
        _ if name.starts_with("error_") => 0.0,
        _ => 0.025,
    });
    let rare: Vec<_> = coverage.combinations().filter(|(_, share)| *share < 0.005).collect();
    assert!(rare.is_empty(), "too few cases cover {rare:?}");
}

#[test]
fn timed_cases_run_long_and_let_time_pass_while_components_are_busy() {
    assert_covers(&coverage(500, &[Timed, Invariants]), |name| match name {
        "timed" => 1.0,
        "ten_steps_or_more" | "time_passed" => 0.55,
        "time_passed_while_busy" | "step_at_last_instant" | "bounds_with_units" => 0.18,
        "time_passed_by_foresight" | "resumed" => 0.15,
        "error_broken_invariant" | "error_cannot_resume" | "deadlock" => 0.004,
        "time_lock" | "until" => 0.01,
        "logs" => 0.0,
        _ if name.starts_with("error_") => 0.0,
        _ => 0.02,
    });
}

#[test]
fn cases_with_errors_cover_every_kind() {
    let focus =
        [Errors, Extremes, Monitors, Internal, PetriNets, Externs, Transfer, ConnectorGuards];
    assert_covers(&coverage(600, &focus), |name| match name {
        "error_overflow" => 0.1,
        _ if name.starts_with("error_") => 0.005,
        _ => 0.0,
    });
}

#[test]
fn every_saved_failure_passes_now() {
    let mut count = 0;
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../traces")).unwrap() {
        let path = entry.unwrap().path();
        // Some of the other traces are malformed on purpose.
        let is_saved = std::fs::read_to_string(&path).is_ok_and(|it| it.contains(r#""diff":{"#));
        if is_saved && path.extension().is_some_and(|it| it == "jsonl") {
            let case = Case::saved_in(&path).unwrap().expect("the header has the settings");
            let subject = Subject::linked(OwnEngine);
            assert_passes(&campaign(1).repeat(case, &subject, &AtomicBool::new(false)).unwrap());
            count += 1;
        }
    }
    assert!(count > 0);
}
