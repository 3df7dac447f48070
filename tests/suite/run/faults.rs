//! Signals, full disks and closed pipes.

#![cfg(unix)]

use super::{counters, lines};
use crate::support::{Scratch, command, press_ctrl_c, replayed, rvmt};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Starts an endless run, and waits for the first line that its model prints.
fn running(arguments: &[&str]) -> (Child, impl BufRead + use<>) {
    let mut run = command();
    run.arg("run").args(arguments).args(["--json", "--threads=2"]);
    let mut child = run.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut printed = BufReader::new(child.stderr.take().unwrap());
    assert_ne!(printed.read_line(&mut String::new()).unwrap(), 0);
    (child, printed)
}

#[test]
fn ctrl_c_ends_even_a_long_step_with_verdicts_and_a_whole_trace() {
    let scratch = Scratch::new();
    let trace = scratch.path("trace.jsonl");
    for pause in ["sleep(100000)", "burn(1000000000000000)"] {
        let model = counters(&scratch, &format!(r#"if (n == 5) then printf("up\n"); {pause}; fi"#));
        let (child, _printed) = running(&[&model, "--invariant=a.n >= 0", "--record", &trace]);
        press_ctrl_c(&child);
        let ended = child.wait_with_output().unwrap();
        let report: serde_json::Value = serde_json::from_slice(&ended.stdout).unwrap();
        assert_eq!((ended.status.code(), &report["end"]), (Some(0), &"interrupted".into()));
        assert_eq!(report["monitors"][0]["verdict"], "currently-true");
        assert_eq!(lines(&trace).last().unwrap()["end"], "interrupted");
        assert_eq!(rvmt(["replay", &trace, "--json"]).json()["steps"], report["steps"]);
    }
}

#[test]
fn a_killed_run_replays_as_far_as_it_was_written() {
    let scratch = Scratch::new();
    let trace = scratch.path("trace.jsonl");
    let model = counters(
        &scratch,
        r#"if (n == 2000) then printf("up\n"); fi if (n >= 2000) then sleep(100000); fi"#,
    );
    let (mut child, _printed) = running(&[&model, "--record", &trace]);
    child.kill().and_then(|()| child.wait()).unwrap();
    let replayed = replayed(&trace);
    assert!(replayed.json()["steps"].as_u64() > Some(0), "{replayed:?}");
    assert!(replayed.stderr.contains("cut"), "{replayed:?}");
}

/// Waits until a trace has this many `fire` lines. Only a run that never writes them takes long.
fn has_fired(trace: &str, steps: usize) -> bool {
    let fired = || std::fs::read_to_string(trace).unwrap_or_default().matches(r#"{"fire""#).count();
    let began = Instant::now();
    while fired() < steps && began.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(5));
    }
    fired() == steps
}

/// Five steps, and then one in which `action` or `down` runs.
fn hanging(action: &str, down: &str) -> String {
    format!(
        "package m
  extern function hang()
  port type S()
  connector type Last(S a) define a on a down {{ {down} }} end
  atom type A()
    data int n
    port S count()
    export port S last()
    place s, t
    initial to s
    on count from s to s provided (n < 5) do {{ n = n + 1; }}
    on last from s to t provided (n == 5) do {{ {action} }}
  end
  atom type Idle() place s initial to s end
  compound type Top() component A a() component Idle b() connector Last last(a.last) end
end"
    )
}

#[test]
fn lines_reach_the_file_while_a_step_hangs() {
    let hang = "sleep(100000);";
    // A step is recorded once its connector's code has run.
    for (action, down, steps) in [(hang, "", 6), ("", hang, 5)] {
        for threads in ["--threads=1", "--threads=2"] {
            let scratch = Scratch::new();
            let (model, trace) = (scratch.file("m.bip", hanging(action, down)), scratch.path("t"));
            let mut run =
                command().args(["run", &model, threads, "--record", &trace]).spawn().unwrap();
            let arrived = has_fired(&trace, steps);
            run.kill().and_then(|()| run.wait()).unwrap();
            assert!(arrived && replayed(&trace).json()["steps"] == steps);
        }
    }
}

#[test]
fn they_do_so_in_the_library_too() {
    let scratch = Scratch::new();
    let (model, trace) = (rvmt::Model::parse(&hanging("hang();", "")).unwrap(), scratch.path("t"));
    let arrived = AtomicBool::new(false);
    let run = model.run().function("hang", || arrived.store(has_fired(&trace, 6), Relaxed));
    run.record(&trace).execute().unwrap();
    assert!(arrived.into_inner());
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let scratch = Scratch::new();
    let (child, printed) = running(&[&counters(&scratch, r#"printf("up\n");"#)]);
    drop(printed);
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(0));
}

#[test]
fn a_trace_that_cannot_be_written_is_an_error() {
    let scratch = Scratch::new();
    let model = counters(&scratch, "");
    let before = std::fs::read(&model).unwrap();
    std::os::unix::fs::symlink(&model, scratch.path("alias")).unwrap();
    for path in
        [scratch.path("no/such/folder"), scratch.path(""), scratch.path("alias"), model.clone()]
    {
        let ran = rvmt(["run", &model, "--steps=5", "--record", &path]);
        ran.assert_refused("cannot write");
    }
    assert_eq!(std::fs::read(&model).unwrap(), before);
}

#[test]
fn a_disk_that_fills_up_ends_an_endless_run() {
    let scratch = Scratch::new();
    let limited = r#"trap '' XFSZ; ulimit -f 16; exec "$@""#;
    let run = [
        env!("CARGO_BIN_EXE_rvmt"),
        "run",
        &counters(&scratch, ""),
        "--record",
        &scratch.path("trace.jsonl"),
    ];
    let ran = crate::support::finish(Command::new("sh").args(["-c", limited, "sh"]).args(run));
    ran.assert_refused("cannot write");
}
