//! The command, as a user runs it.

use crate::support::{Scratch, read, rvmt};
use serde_json::json;
use std::fs;

#[test]
fn a_user_can_check_the_output_with_explore_and_compare() {
    let scratch = Scratch::new();
    let text = read("models/task.bip").replace(" 10)", " 1)");
    let (model, out) = (scratch.file("task.bip", text), scratch.path("monitored.bip"));
    let report =
        rvmt(["instrument", &model, "--monitor", "models/phi5.toml", "-o", &out, "--json"]).json();
    assert_eq!(report["instrumented"], json!(["worker1", "worker2", "worker3"]));
    assert_eq!(
        report["added"],
        json!(["rvmt_beta_worker1", "rvmt_beta_worker2", "rvmt_beta_worker3", "rvmt_deliver"])
    );
    assert_eq!((&report["renamed"], &report["package"]), (&json!({}), &json!("monitored")));
    let (before, after) = (scratch.path("before.aut"), scratch.path("after.aut"));
    assert_eq!(rvmt(["explore", &model, "--aut", &before]).status, 0);
    assert_eq!(rvmt(["explore", &out, "--aut", &after]).status, 0);
    let compare = |hidden| {
        rvmt(["compare", &before, &after, "--equivalence", "weak", "--hide", hidden]).status
    };
    assert_eq!((compare("rvmt_*"), compare("rvmt_deliver")), (0, 1));
}

#[test]
fn the_output_prints_each_change_of_verdict_once() {
    let scratch = Scratch::new();
    let out = scratch.path("out.bip");
    let properties = ["--monitor", "models/phi5.toml", "--ltl", "F {worker1.x % 4 == 3}"];
    assert_eq!(
        rvmt([&["instrument", "models/task.bip", "-o", &out], &properties[..]].concat()).status,
        0
    );
    let ran = rvmt(["run", &out, "--steps", "3000", "--seed", "1", "--threads", "2"]);
    let said = |name: &str| -> Vec<_> {
        let prefix = format!("monitor {name}: ");
        ran.stdout.lines().filter_map(|line| line.strip_prefix(&prefix)).collect()
    };
    assert_eq!(said("phi5"), ["currently-true", "false"], "{ran:?}");
    assert_eq!(said("F {worker1.x % 4 == 3}"), ["currently-false", "true"], "{ran:?}");
}

#[test]
fn a_refusal_leaves_the_output_alone() {
    let scratch = Scratch::new();
    let out = scratch.file("out.bip", "old");
    let ran = rvmt(["instrument", "models/task.bip", "--invariant", "nobody.x < 3", "-o", &out]);
    ran.assert_refused("nobody");
    assert_eq!(fs::read_to_string(&out).unwrap(), "old");
}

#[test]
fn the_output_never_replaces_an_input() {
    let scratch = Scratch::new();
    let model = scratch.file("task.bip", read("models/task.bip"));
    let monitor = scratch.file("m.toml", "invariant = 'worker1.x < 3'");
    for out in [&model, &monitor] {
        let ran = rvmt(["instrument", &model, "--monitor", &monitor, "-o", out]);
        ran.assert_refused("also an input");
    }
}

#[test]
fn any_file_name_gives_a_model_that_reads_back() {
    let scratch = Scratch::new();
    for name in ["end.bip", "é 1.bip", "2.bip"] {
        let out = scratch.path(name);
        assert_eq!(rvmt(["instrument", "models/task.bip", "-o", &out]).status, 0);
        assert_eq!(rvmt(["run", &out, "--steps", "5", "--json"]).json()["steps"], 5);
    }
}
