//! `rvmt run` on timed models.

use super::by_hand::by_hand;
use super::lines;
use crate::monitors::assert_mentions;
use crate::support::{Scratch, replayed, rvmt};
use serde_json::json;

/// One component `a`, with a clock in milliseconds. `behaviour` starts on line 8.
fn model(scratch: &Scratch, behaviour: &str) -> String {
    let text = format!(
        "package timed
  port type Signal()
  atom type Timer()
    clock x unit millisecond
    port Signal go()
    place here, there
    initial to here
    {behaviour}
  end
  compound type Top()
    component Timer a()
  end
end"
    );
    scratch.file("timed.bip", text)
}

const EVERY_20_MS: &str = "on go from here to here provided (x == 20) eager do { x = 0; }";

#[test]
fn each_ending_has_its_name_its_time_and_its_status() {
    let scratch = Scratch::new();
    let once = "on go from here to there provided (x == 2) eager";
    for (behaviour, end, time, status) in [
        (EVERY_20_MS.into(), "until", 50, 0),
        (once.into(), "deadlock", 2, 0),
        (format!("{once} invariant soon provided (x <= 5)"), "time-lock", 2, 1),
        ("on go from here to there provided (x > 7) eager".into(), "time-lock", 0, 1),
        (format!("{once} invariant soon at there provided (x <= 1)"), "error", 2, 3),
    ] {
        let ran = rvmt(["run", &model(&scratch, &behaviour), "--until=50ms", "--json"]);
        let report = ran.json();
        assert_eq!((&report["end"], ran.status), (&json!(end), status), "{behaviour}: {ran:?}");
        assert_eq!(report["time"], time * 1_000_000, "{behaviour}");
        assert_eq!(report["deadline"].is_object(), end == "time-lock");
    }
}

#[test]
fn a_time_lock_and_a_broken_invariant_name_the_component_and_the_place() {
    let scratch = Scratch::new();
    let path = model(&scratch, "invariant soon provided (x < 5)");
    let cause = "in component `a`: the invariant `soon` stops time just before 5ms";
    assert_mentions(&rvmt(["run", &path]).stdout, &["time-lock", "timed.bip:8:", cause]);
    let deadline = &rvmt(["run", &path, "--json"]).json()["deadline"];
    let fields = ["time", "component", "invariant", "interaction", "line"].map(|it| &deadline[it]);
    assert_eq!(json!(fields), json!([5_000_000, "a", "soon", null, 8]));

    let path = model(&scratch, "on go from here to there provided (x > 7) eager");
    assert_eq!(rvmt(["run", &path, "--json"]).json()["deadline"]["interaction"], "a.go");
    let path = model(&scratch, "invariant late provided (x >= 1)");
    assert_mentions(&rvmt(["run", &path]).stderr, &["timed.bip:8:", "`a`", "`late` is broken"]);
}

#[test]
fn an_instant_may_pass_64_bits() {
    let scratch = Scratch::new();
    let path = model(&scratch, "on go from here to there provided (x == 100000000000000) eager");
    let report = rvmt(["run", &path, "--invariant=time < 1", "--json"]).json();
    assert_eq!([&report["time"], &report["violations"][0]["time"]], [1e20, 1e20]);
}

#[test]
fn verbose_shows_instants_and_resumptions() {
    let scratch = Scratch::new();
    let path = model(&scratch, &format!("{EVERY_20_MS} resume (x == 5)"));
    let expected =
        "step 1 at 20ms: a.go -> here\nresume at 25ms\nstep 2 at 40ms: a.go -> here\n2 steps";
    let ran = rvmt(["run", &path, "-v", "--steps=2"]);
    assert!(ran.stdout.starts_with(expected) && ran.stdout.contains("model time 40ms"), "{ran:?}");
}

#[test]
fn real_time_waits_and_notices_a_missed_deadline() {
    let scratch = Scratch::new();
    let run = |behaviour: &str, tolerance| {
        let path = model(&scratch, behaviour);
        rvmt(["run", &path, "--real-time", "--tolerance", tolerance, "--steps=3", "--json"])
    };
    let report = run(EVERY_20_MS, "1h").json();
    assert!(report["end"] == "steps" && report["seconds"].as_f64() >= Some(0.06), "{report}");
    assert!(report["lateness"].is_u64());

    let ran = run(&EVERY_20_MS.replace("x = 0;", "x = 0; usleep(200000);"), "50ms");
    let report = ran.json();
    assert_eq!((&report["end"], ran.status), (&json!("missed-deadline"), 1));
    assert_eq!(
        json!([report["deadline"]["component"], report["deadline"]["line"]]),
        json!(["a", 8])
    );
}

#[test]
fn a_choice_by_hand_has_an_instant_and_undo_repeats_it() {
    let scratch = Scratch::new();
    let behaviour =
        "on go from here to here provided (x > 2 && x <= 8) do { x = 0; } resume (x <= 1)";
    let (path, trace) = (model(&scratch, behaviour), scratch.path("trace.jsonl"));
    let typed = "0 at 9ms,0 at 5ms,resume 5.5ms,a.go 12ms,0,u 2,0,q";
    let ran = by_hand(&scratch, &[&path, "--record", &trace], typed);
    let after_resuming =
        "state after 1 step, at 5.5ms\n  a at here, x = 500us\n[0] a.go -> here in (7ms, 13ms]";
    assert_mentions(&ran.stdout, &["9ms is not in (2ms, 8ms]", "[0] resume in [5ms, 6ms]"]);
    assert_eq!(ran.stdout.matches(after_resuming).count(), 2, "{}", ran.stdout);
    let instants = lines(&trace).into_iter().filter(|line| line.get("end").is_none());
    let instants = instants.filter_map(|line| line["time"].as_u64().or(line["resume"].as_u64()));
    assert_eq!(instants.collect::<Vec<_>>(), [5_000_000, 5_500_000, 7_000_001]);
    replayed(&trace);

    let ran = by_hand(&scratch, &[&path, "--record", &trace, "--json"], "r 20,q");
    assert_eq!(ran.json()["steps"], 20);
    replayed(&trace);
}

#[test]
fn every_instance_of_a_timed_type_shows_only_what_the_model_declares() {
    let shown = rvmt(["run", "models/fischer.bip", "--interactive"]).stdout;
    for n in 1..=4 {
        assert!(shown.contains(&format!("  p{n} at idle, id = {n}, x = 0s\n")), "{shown}");
    }
}
