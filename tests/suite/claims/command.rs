//! `rvmt check`.

use super::{INDEPENDENT, toggles};
use crate::support::{Ran, Scratch, rvmt};

/// Checks a model of one atom that does this in every step.
fn check_action(action: &str, options: &[&str]) -> Ran {
    let scratch = Scratch::new();
    let text = format!(
        "package p port type S()
           atom type A() data int x port S step() place l initial to l
             on step from l to l do {{ {action} }} end
           compound type Top() component A a() end
         end"
    );
    rvmt([&["check", &scratch.file("p.bip", text)], options].concat())
}

#[test]
fn each_claim_has_a_row_that_says_what_it_covered() {
    let scratch = Scratch::new();
    let model = scratch.file("toggles.bip", toggles(INDEPENDENT));
    let ran = rvmt(["check", &model, "--depth", "3", "--window", "3"]);
    assert_eq!(ran.status, 0, "{ran:?}");
    assert_eq!(ran.stdout.lines().filter(|row| row.contains(" holds ")).count(), 18);
    assert!(
        ran.stdout.contains("15 traces, depth 3; 20 random, up to 100 steps")
            && ran.stdout.contains("4 variants, window 3")
    );
    let json = rvmt(["check", &model, "--json"]).json();
    assert_eq!([&json["checked"], &json["failed"], &json["inconclusive"]], [18, 0, 0]);
    assert_eq!([&json["global"]["states"], &json["partial"]["states"]], [4, 16]);
    assert_eq!(
        [&json["concurrency"], &json["transfer"], &json["priorities"]],
        [true, false, false]
    );
}

#[test]
fn a_check_that_is_cut_short_never_says_that_a_claim_holds() {
    let ran = rvmt(["check", "models/task.bip", "--max-states", "50"]);
    assert_eq!(ran.status, 4);
    assert!(ran.stdout.contains("more than 50 states") && !ran.stdout.contains("holds"), "{ran:?}");
}

#[test]
fn no_claim_about_traces_holds_at_depth_0() {
    let ran = check_action("x = 1 - x;", &["--depth", "0"]);
    assert_eq!((ran.status, ran.stdout.matches("no trace completes a step").count()), (4, 11));
    assert_eq!(rvmt(["check", "--random", "2", "--depth", "0"]).status, 4);
    assert_eq!(check_action("x = 1 - x;", &[]).status, 0);
}

#[test]
fn a_claim_that_does_not_apply_is_not_counted() {
    let scratch = Scratch::new();
    let model = scratch.file("m.bip", toggles(&format!("{INDEPENDENT} priority p y:* < x:*")));
    let ran = rvmt(["check", &model, "--random-traces", "1"]);
    assert!(ran.stdout.contains("Definition 6   inapplicable  the model has priority rules"));
    let json = rvmt(["check", &model, "--random-traces", "1", "--json"]).json();
    assert_eq!((ran.status, &json["checked"]), (0, &16.into()));
    let names = json["inapplicable"].as_array().unwrap().iter().map(|row| &row["name"]);
    assert!(names.eq(["Definition 6", "Agreement"]));
}

#[test]
fn a_model_error_beyond_the_explored_states_is_not_passed_over() {
    let ran = check_action("x = x + 1; x = x * (30 - x) / (30 - x);", &["--max-states", "20"]);
    assert!(ran.status == 3 && ran.stderr.contains("\na run to it: a.step, beta(a), "), "{ran:?}");
}

#[test]
fn traces_are_checked_even_if_the_states_are_endless() {
    let ran = check_action("x = x + 1;", &["--max-states", "100", "--json"]);
    assert_eq!((ran.status, &ran.json()["inconclusive"]), (4, &7.into()));
}

#[test]
fn a_model_error_comes_with_a_shortest_run() {
    let ran = check_action("x = x + 1; x = x * (2 - x) / (2 - x);", &[]);
    assert_eq!(ran.status, 3);
    assert!(
        ran.stderr.contains("division by zero") && ran.stderr.contains(": a.step, a.step\n"),
        "{ran:?}"
    );
}

#[test]
fn inputs_are_refused_by_name() {
    let ran = check_action("x = rand();", &[]);
    ran.assert_refused("`a` calls `rand`");
}

#[test]
fn random_models_pass_and_do_not_depend_on_the_threads() {
    let check =
        |threads| rvmt(["check", "--random", "12", "--seed", "5", "--threads", threads, "--json"]);
    let ran = check("1");
    let json = ran.json();
    assert_eq!(ran.status, 0);
    assert_eq!([&json["checked"], &json["failed"], &json["inconclusive"]], [12, 0, 0]);
    assert!(
        ["concurrency", "transfer", "priorities"].iter().all(|key| json[key].as_u64() >= Some(4)),
        "{json}"
    );
    assert!(json["literal"].as_u64() >= Some(1) && json["random_traces"].as_u64() >= Some(24));
    assert_eq!(check("3").json(), json);
    let cut = rvmt(["check", "--random", "3", "--max-states", "5", "--json"]);
    assert_eq!((cut.status, &cut.json()["inconclusive"]), (4, &3.into()));
}

#[test]
fn bad_usage_is_refused() {
    let misuses: [&[&str]; 4] = [
        &[],
        &["models/task.bip", "--random", "1"],
        &["--random", "0"],
        &["--random", "1", "--window", "0"],
    ];
    for arguments in misuses {
        assert_eq!(rvmt([&["check"], arguments].concat()).status, 2);
    }
}
