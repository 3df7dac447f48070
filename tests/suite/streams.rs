//! Standard input and output in place of files, and what all output files have in common.

#![cfg(unix)]

use crate::support::{Scratch, command, finish, press_ctrl_c, read, rvmt};
use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

const LOOP: &str = "des (0, 2, 2)\n(0, \"a\", 1)\n(1, \"a\", 0)\n";

#[test]
fn a_dash_gives_standard_output_to_the_file_alone() {
    let scratch = Scratch::new();
    let (aut, file) = (scratch.file("loop.aut", LOOP), scratch.path("task.bip"));
    let commands: [&[&str]; 4] = [
        &["replay", "traces/task-violation.jsonl", "--witness"],
        &["explore", "models/task.bip", "--monitor=models/phi5.toml", "--record"],
        &["reduce", &aut, "-o"],
        &["instrument", "models/task.bip", "-o"],
    ];
    for arguments in commands {
        let with = |more: &[&str]| rvmt(arguments.iter().chain(more));
        let (filed, printed) = (with(&[&file]), with(&["-"]));
        assert_eq!(printed.stdout, fs::read_to_string(&file).unwrap());
        assert!(printed.status == filed.status && !printed.stderr.is_empty(), "{printed:?}");
        let refused = with(&["-", "--json"]);
        assert!(refused.status == 2 && refused.json()["error"].is_string(), "{refused:?}");
    }
}

#[test]
fn an_output_never_replaces_standard_input() {
    let scratch = Scratch::new();
    let trace = read("traces/task-violation.jsonl");
    for (name, option, text) in [("reduce", "-o", LOOP), ("replay", "--witness", &trace)] {
        let path = scratch.file("input", text);
        let ran =
            finish(command().args([name, "-", option, &path]).stdin(File::open(&path).unwrap()));
        ran.assert_refused("also an input");
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
}

#[test]
fn an_unwritable_path_is_refused_before_the_work() {
    let scratch = Scratch::new();
    // This search is cut short, so it would never come to write.
    for (path, cause) in [("no/such.aut", "its folder does not exist"), ("", "it is a folder")] {
        let ran =
            rvmt(["explore", "models/task.bip", "--max-states=5", "--aut", &scratch.path(path)]);
        ran.assert_refused(cause);
    }
}

#[test]
fn a_replaced_file_keeps_its_permissions() {
    let scratch = Scratch::new();
    let private = scratch.file("private.aut", "");
    fs::set_permissions(&private, Permissions::from_mode(0o600)).unwrap();
    assert_eq!(rvmt(["reduce", &scratch.file("loop.aut", LOOP), "-o", &private]).status, 0);
    assert_eq!(fs::metadata(&private).unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn a_violation_does_not_keep_the_state_space_from_being_written() {
    let scratch = Scratch::new();
    let model = scratch.file(
        "p.bip",
        "package p port type T()
           atom type A() port T go() place a, b initial to a on go from a to b on go from b to a end
           compound type Top() component A c() end
         end",
    );
    let ran = rvmt(["explore", &model, "--invariant=c.loc == a", "--aut=-"]);
    assert!(ran.status == 1 && ran.stdout.starts_with("des (0, 3, 3)"), "{ran:?}");
}

/// Presses Ctrl-C while the command waits for more than `input`. Gives its status and its report.
fn interrupted(arguments: &[&str], input: &str) -> (Option<i32>, serde_json::Value) {
    let mut command = command();
    command.args(arguments).args(["-", "--json"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    // More than all buffers hold, so `input` has been read when this returns.
    let padding = format!("{}\n", " ".repeat(1023)).repeat(2048);
    pipe.write_all(format!("{input}\n{padding}").as_bytes()).unwrap();
    press_ctrl_c(&child);
    let report = BufReader::new(child.stdout.take().unwrap()).lines().next();
    (child.wait().unwrap().code(), serde_json::from_str(&report.unwrap().unwrap()).unwrap())
}

#[test]
fn ctrl_c_is_heard_while_a_pipe_is_silent() {
    let (status, report) = interrupted(&["monitor", "--ltl=G a"], r#"{"a":true}"#);
    assert_eq!((status, &report["interrupted"]), (Some(4), &true.into()));
    assert_eq!(report["verdicts"], serde_json::json!(["currently-true"]));

    let header = r#"{"format":"rvmt-trace","version":1}"#;
    for (arguments, input) in
        [(&["replay", "--model=models/task.bip"][..], header), (&["reduce"], LOOP)]
    {
        let (status, report) = interrupted(arguments, input);
        assert_eq!(
            (status, &report["error"]),
            (Some(4), &"interrupted before the input's end".into())
        );
    }
}
