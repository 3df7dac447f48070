//! `--official`: the arithmetic of the official C++ back end.

use super::{counters, lines};
use crate::support::{Scratch, replayed, rvmt};
use serde_json::json;

/// One atom that assigns `x` in its only step.
fn assigning(scratch: &Scratch, ty: &str, value: &str) -> String {
    let text = format!(
        "package m
  const data int MAX = 2147483647
  const data int MIN = -2147483648
  port type Signal()
  atom type A(int given)
    data {ty} x
    data float zero, huge = 1e308
    port Signal go()
    place s, t
    initial to s
    on go from s to t do {{ x = {value}; }}
  end
  compound type Top() component A a(MAX + 2) end
end"
    );
    scratch.file("m.bip", text)
}

#[test]
fn the_engine_and_the_specification_compute_as_the_official_build() {
    let (inf, nan) = ("(1 / zero)", "(zero / zero)");
    let cases = [
        ("int", "(12345 * 1103515245 + 12345) % 1000".to_owned(), json!(-42)),
        ("int", "MAX + 1".into(), json!(i32::MIN)),
        ("int", "MIN - 1".into(), json!(i32::MAX)),
        ("int", "-MIN / 2 + abs(MIN) / 2".into(), json!(i32::MIN)),
        ("int", "MIN / -1 + MIN % -1".into(), json!(i32::MIN)),
        ("int", "given".into(), json!(i32::MIN + 1)),
        ("float", "MAX * 2".into(), json!(-2.0)),
        ("float", "1.23456789012".into(), json!(1.234_567_9)),
        ("float", "huge * 10".into(), json!("inf")),
        ("float", "1 / -zero".into(), json!("-inf")),
        ("float", format!("{inf} - {inf}"), json!("-nan")),
        ("float", format!("1 + -{nan}"), json!("nan")),
        ("float", format!("min(abs({nan}), 1)"), json!("nan")),
        ("float", format!("max(1, {nan})"), json!(1.0)),
        ("bool", format!("{nan} != {nan} && !({nan} <= 1 || {nan} > 1)"), json!(true)),
    ];
    let scratch = Scratch::new();
    let trace = scratch.path("trace.jsonl");
    for (ty, value, expected) in cases {
        let ran = rvmt(["run", &assigning(&scratch, ty, &value), "--official", "--record", &trace]);
        assert_eq!((ran.status, &lines(&trace)[2]["vars"]["x"]), (0, &expected), "{value}");
        assert_eq!(ran.stderr.contains("is read as 1.2345679"), value.starts_with("1.23"));
        replayed(&trace);
    }
}

#[test]
fn what_the_official_tools_cannot_compute_is_still_an_error() {
    let scratch = Scratch::new();
    let run = |value| rvmt(["run", &assigning(&scratch, "int", value), "--official"]);
    run("2147483648").assert_refused("does not fit an `int` of 32 bits");
    let ran = run("1 / x");
    assert!(ran.status == 3 && ran.stderr.contains("division by zero"), "{ran:?}");
}

#[test]
fn only_a_fault_that_it_would_avoid_suggests_it() {
    let scratch = Scratch::new();
    for (ty, value, suggests) in [
        ("int", "MAX * MAX * MAX", true),
        ("float", "huge * 10", true),
        ("float", "1 / zero", true),
        ("int", "1 / x", false),
    ] {
        for command in ["run", "explore", "check"] {
            let ran = rvmt([command, &assigning(&scratch, ty, value)]);
            let told = ran.stdout + &ran.stderr;
            assert_eq!((ran.status, told.contains("--official")), (3, suggests), "{told}");
        }
    }
    let model = assigning(&scratch, "int", "MAX");
    let ran = rvmt(["run", &model, "--invariant=a.x * a.x * a.x >= 0"]);
    assert!(ran.status == 3 && ran.stderr.contains("--official"), "{ran:?}");
    let at_load = std::fs::read_to_string(model).unwrap().replace("MAX + 2", "MAX * MAX * MAX");
    rvmt(["run", &scratch.file("m.bip", at_load)]).assert_refused("--official");
}

#[test]
fn every_command_takes_it_and_a_trace_keeps_it() {
    let scratch = Scratch::new();
    let (model, trace) = (assigning(&scratch, "int", "MAX"), scratch.path("trace.jsonl"));
    let wraps = "--invariant=a.x + 1 > 0";
    for command in ["run", "explore"] {
        assert_eq!(rvmt([command, &model, wraps]).status, 0);
        assert_eq!(rvmt([command, &model, wraps, "--official", "--record", &trace]).status, 1);
        assert_eq!(replayed(&trace).json()["monitors"][0]["verdict"], "false");
        assert!(rvmt(["replay", &trace, "--model", &model]).stdout.starts_with("conforms"));
    }
    let header = lines(&trace).remove(0);
    assert_eq!((&header["version"], &header["arithmetic"]), (&json!(1.1), &json!("official")));

    let monitored = scratch.path("monitored.bip");
    assert_eq!(rvmt(["instrument", &model, wraps, "--official", "-o", &monitored]).status, 0);
    assert!(rvmt(["run", &monitored, "--official"]).stdout.contains(": false"));
    rvmt(["instrument", &model, "--invariant=a.x < 3000000000", "--official", "-o", &monitored])
        .assert_refused("32 bits");

    let overflows = assigning(&scratch, "float", "huge * 10");
    assert_eq!(rvmt(["check", &overflows, "--official"]).status, 0);
    let loaded = rvmt::Model::loader().official().load(&overflows).unwrap();
    assert_eq!(loaded.run().execute().unwrap().steps, 1);
}

#[test]
fn a_trace_without_it_is_of_version_1() {
    let scratch = Scratch::new();
    let trace = scratch.path("trace.jsonl");
    rvmt(["run", &counters(&scratch, ""), "--steps=1", "--record", &trace]);
    let header = lines(&trace).remove(0);
    assert_eq!((&header["version"], header.get("arithmetic")), (&json!(1), None));
}
