//! Runs the programs in `examples/`.

#[path = "../../../examples/bank.rs"]
#[allow(dead_code, reason = "its `main` only prints")]
mod bank;
#[path = "../../../examples/replicas.rs"]
#[allow(dead_code, reason = "its `main` only prints")]
mod replicas;
#[path = "../../../examples/word_count.rs"]
#[allow(dead_code, reason = "its `main` only prints")]
mod word_count;

use super::replay;
use crate::support::Scratch;
use rvmt::{End, Verdict};
use std::fs::File;

fn audit_and_replay(with_bug: bool) -> (bank::Audit, serde_json::Value) {
    let scratch = Scratch::new();
    let trace = scratch.path("bank.jsonl");
    let audit = bank::audit(with_bug, Some(File::create(&trace).unwrap())).unwrap();
    (audit, replay(&[&trace, "--model", "examples/bank.bip"]))
}

#[test]
fn the_banks_total_looks_wrong_and_is_right() {
    let (audit, replayed) = audit_and_replay(false);
    assert!(audit.false_alarms > 0);
    assert_eq!((audit.states, audit.first_wrong), (401, None));
    assert_eq!((&replayed["conforms"], &replayed["steps"]), (&true.into(), &400.into()));
}

#[test]
fn the_banks_bug_shows_at_its_step() {
    let (audit, replayed) = audit_and_replay(true);
    assert_eq!(audit.first_wrong, Some((2, 3995)));
    assert_eq!(replayed["conforms"], false);
}

#[test]
fn the_words_are_counted() {
    let report = word_count::count().unwrap();
    let verdicts: Vec<_> = report.monitors.iter().map(|monitor| monitor.verdict).collect();
    assert_eq!((report.steps, report.end), (4, End::Deadlock));
    assert_eq!(verdicts, [Verdict::CurrentlyTrue, Verdict::True, Verdict::CurrentlyTrue]);
}

/// Time is simulated, so the tasks take their turns in the same order on every run.
fn replace_replicas(is_fixed: bool) -> replicas::Outcome {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_time().start_paused(true).build().unwrap();
    runtime.block_on(replicas::replace_replicas(is_fixed)).unwrap()
}

#[test]
fn the_witness_shows_an_outage_that_the_board_never_does() {
    let outcome = replace_replicas(false);
    assert!(outcome.client_refused);
    assert_eq!((outcome.fewest_on_board, outcome.serving_at_end), (1, 1));
    assert_eq!(
        outcome.violation.unwrap().to_string(),
        "available is violated at step 2\n  step 2  drain 1: [Off, Off, Off]"
    );
}

#[test]
fn the_corrected_service_does_the_same_work_without_an_outage() {
    let outcome = replace_replicas(true);
    assert!(!outcome.client_refused);
    assert_eq!((outcome.violation, outcome.serving_at_end), (None, 1));
}
