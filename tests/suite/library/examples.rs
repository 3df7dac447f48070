//! Runs the programs in `examples/`.

#[path = "../../../examples/bank.rs"]
#[allow(dead_code, reason = "its `main` only prints")]
mod bank;
#[path = "../../../examples/replicas.rs"]
#[allow(dead_code, reason = "its `main` only prints")]
mod replicas;
#[path = "../../../examples/traced_requests.rs"]
#[allow(dead_code, reason = "its `main` only picks the output")]
mod traced_requests;
#[path = "../../../examples/word_count.rs"]
#[allow(dead_code, reason = "its `main` only prints")]
mod word_count;

use super::replay;
use crate::support::{Scratch, rvmt};
use rvmt::{End, Verdict};
use serde_json::{Value, json};
use std::fs::File;
use traced_requests::{LAST, SLOW};

fn audit_and_replay(with_bug: bool) -> (bank::Audit, Value) {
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

/// The seconds from one of `tracing`'s lines to another, less than a day later.
fn seconds_between(from: &Value, to: &Value) -> f64 {
    let of_day = |line: &Value| {
        let (_, clock) = line["timestamp"].as_str().unwrap().split_once('T').unwrap();
        let parts = clock.trim_end_matches('Z').split(':').map(|part| part.parse::<f64>().unwrap());
        parts.fold(0.0, |sum, part| 60.0 * sum + part)
    };
    (of_day(to) - of_day(from)).rem_euclid(86_400.0)
}

#[test]
fn the_late_request_and_the_unanswered_one_are_found_in_the_output_of_tracing() {
    let scratch = Scratch::new();
    let path = scratch.path("requests.jsonl");
    traced_requests::serve(File::create(&path).unwrap());
    let text = std::fs::read_to_string(&path).unwrap();
    let lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();

    // On a busy machine other requests are late too, so the stamps say what to expect.
    let late = |id: u64| {
        let mut own = (0..lines.len()).filter(|&step| lines[step]["fields"]["id"] == id);
        let (request, end) = (own.next().unwrap(), own.next().unwrap_or(lines.len() - 1));
        let is_late = |&step: &usize| seconds_between(&lines[request], &lines[step]) > 0.200_000_5;
        Some(((request..=end).find(is_late)?, id, request))
    };
    let mut expected: Vec<_> = (1..=LAST).filter_map(late).collect();
    expected.sort_unstable();
    let expected = expected
        .iter()
        .map(|(step, id, _)| json!({ "monitor": "answered", "key": id, "step": step }));

    let check = [
        "monitor",
        "--per=fields.id",
        "--time=timestamp",
        "--monitor=examples/answered.toml",
        &path,
    ];
    let (report, told) = (rvmt(check.iter().chain(&["--json"])), rvmt(check));
    assert_eq!(
        (report.status, &report.json()["violations"]),
        (1, &Value::from_iter(expected)),
        "{report:?}"
    );
    let (step, _, request) = late(SLOW).unwrap();
    assert!(
        told.stdout.contains(&format!("violated for fields.id = {SLOW} at step {step}")),
        "{told:?}"
    );
    assert!(told.stdout.contains(&format!(
        "{}  {}",
        request + 1,
        text.lines().nth(request).unwrap()
    )));
    let is_waiting = told.stdout.contains(&format!("still waiting for fields.id = {LAST}"));
    assert_eq!(is_waiting, late(LAST).is_none());
}
