//! A check that was cut short, or that checked nothing, does not pass.

use super::{assert_ends, monitor};
use crate::support::{Scratch, command};
use std::process::Stdio;

#[test]
fn a_log_without_a_record_is_inconclusive() {
    for log in ["", "\n \n", "[]", "done\n", "{\"vars\":[],\"states\":[]}", "only\ntext\n"] {
        assert_ends(monitor(&["--ltl=F done", "--skip-invalid"], log), 4, &["no state"]);
    }
}

#[test]
fn a_monitor_whose_keys_never_occur_is_inconclusive() {
    let log = "{\"ts\":1,\"request_id\":1,\"event\":\"req\"}\n{\"ts\":2,\"level\":\"info\"}\n";
    let answered = "--ltl=G({event == \"req\"} -> F {event == \"ack\"})";
    for (arguments, expected) in [
        (&["--per=request-id", answered][..], &["no line has the key", "`request_id`?"][..]),
        (&["--per=id", "--shard=1/2", answered], &["no line has the key `id`"]),
        (&["--per=request_id", "--invariant=level != \"error\""], &["checked nothing", "`level`"]),
        (&["--missing=absent", "--ltl=G !{evnt == \"x\"}"], &["checked nothing", "`event`?"]),
        (&["--time=t", "--invariant=err == null"], &["no line has the key `t`"]),
    ] {
        assert_ends(monitor(arguments, log), 4, expected);
    }
    let ran = monitor(&["--missing=absent", "--ltl=G({event == \"req\"} -> !failed)"], log);
    assert_ends(ran, 0, &["reads `failed`, which none of its lines has"]);
    let ran = monitor(&["--missing=absent", "--invariant=err == null || err < 3"], log);
    assert_eq!((ran.status, &*ran.stderr), (0, ""));
}

#[test]
fn a_property_that_reads_nothing_gets_a_warning() {
    let ran = monitor(&["--invariant", "\"log level\" != \"error\""], "{\"log level\":\"error\"}");
    assert_ends(ran, 0, &["reads nothing", "backticks"]);
}

#[test]
fn a_formula_that_only_looks_back_gets_a_warning() {
    let log = "{\"a\":true}\n{\"a\":false}";
    for formula in ["historically a", "historically(once[:3] a)"] {
        assert_ends(monitor(&["--ltl", formula], log), 0, &["first line only", "`G(...)`"]);
        assert_eq!(monitor(&["--ltl", &format!("G({formula})")], log).stderr, "");
    }
}

#[test]
fn a_closed_output_does_not_pass_for_the_rest_of_the_log() {
    let scratch = Scratch::new();
    let log: String =
        (0..50_000).map(|x| format!("{{\"a\":{},\"x\":{x}}}\n", x % 2 == 1)).collect();
    let mut command = command();
    command.args(["monitor", "--ltl=G F a", "--invariant=x < 49999", &scratch.file("log", log)]);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert_eq!(child.wait().unwrap().code(), Some(4));
}
