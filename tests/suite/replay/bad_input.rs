//! The command, on files that are odd, cut or wrong.

use super::{HEADER, model, said, task, try_replay};
use crate::support::{Ran, Scratch, read, rvmt};
use std::fs;

fn on_task(content: impl AsRef<[u8]>) -> Ran {
    let scratch = Scratch::new();
    rvmt(["replay", "--json", &scratch.file("un été.jsonl", content), "--model", "models/task.bip"])
}

/// The text with a few bytes removed, repeated or replaced.
pub(super) fn mutated(text: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = text.to_vec();
    for _ in 0..random.usize(1..3) {
        let start = random.usize(..bytes.len());
        let end = (start + random.usize(..12)).min(bytes.len());
        let new = match random.u8(..4) {
            0 => Vec::new(),
            1 => bytes[start..end].repeat(2),
            2 => b"99999999999999999999".to_vec(),
            _ => vec![random.u8(..)],
        };
        bytes.splice(start..end, new);
    }
    bytes
}

#[test]
fn ordinary_variants_give_the_same_report() {
    let text = read("traces/table1.jsonl");
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants =
        [format!("\u{feff}{text}"), text.replace('\n', "\r\n\r\n"), text.trim_end().to_owned()];
    let plain = on_task(&text);
    for variant in variants.map(String::into_bytes).into_iter().chain([utf16]) {
        let ran = on_task(variant);
        assert_eq!((ran.status, &ran.stdout, ran.stderr.as_str()), (0, &plain.stdout, ""));
    }
}

#[test]
fn a_cut_trace_replays_up_to_its_last_whole_line() {
    let text = read("traces/table1.jsonl");
    for length in HEADER.len()..text.len() {
        let (report, _) = try_replay(&task(), &[], &text.as_bytes()[..length]).unwrap();
        let last = text[..length].rsplit('\n').next().unwrap();
        let is_whole = last.is_empty() || text.lines().any(|line| line == last);
        assert_eq!(
            (said(&report).as_str(), report.cut.is_none()),
            ("conforms", is_whole),
            "{last}"
        );
    }
    let ran = on_task(&text[..text.len() - 5]);
    assert!(ran.status == 0 && ran.stderr.contains("is cut in line 6"), "{ran:?}");
}

#[test]
fn a_bad_file_is_refused_with_its_place_and_cause() {
    let cases = [
        (String::new(), "the file is empty"),
        ("hello\n".to_owned(), ":1: this is neither a trace nor a log"),
        (HEADER.replace('1', "2"), ":1: the trace has version 2, which is for timed models"),
        (HEADER.replace('1', "3"), ":1: the trace has version 3"),
        (format!("{HEADER}\n{{\"fire\":\n{{}}\n"), ":2:8: malformed line"),
        (format!("{HEADER}\n{{\"fire\":12}}"), "expected a string"),
        (format!("{HEADER}\n{{\"fire\":\"nt\",\"done\":\"generator\"}}\n"), "exactly one of"),
        (format!("{HEADER}\n{{\"fire\":\"take0\"}}\n"), ":2: the trace is for another model"),
        (format!("{HEADER}\n{{\"vars\":{{\"x\":{}\n", "[".repeat(100_000)), "recursion limit"),
        (format!("{HEADER}\n{{\"at\":[{}0]}}\n", "0,".repeat(1 << 20)), "limit of 1000000 values"),
        (HEADER.replace('}', &format!(",\"x\":[{}0]}}", "0,".repeat(1 << 20))), "1000000 values"),
    ];
    for (content, cause) in cases {
        on_task(content).assert_refused(cause);
    }
}

#[test]
fn one_unknown_name_is_a_wrong_line_and_two_are_another_model() {
    let text = read("traces/table1.jsonl");
    for (name, line) in [("ex12", 2), ("generator", 3)] {
        let ran = on_task(text.replace(name, "other"));
        assert_eq!((ran.status, &ran.json()["line"]), (1, &line.into()), "{ran:?}");
        let ran = on_task(text.replace(name, "other").replace("worker1", "another"));
        ran.assert_refused("for another model");
    }
}

#[test]
fn a_log_with_one_unknown_name_in_its_first_state_does_not_conform() {
    let state = |number: u32, entry: &str| {
        format!(
            "[BIP ENGINE]: state #{number}: 1 interaction:\n[BIP ENGINE]:   [0] ROOT.{entry}\n\
             [BIP ENGINE]: -> choose [0] ROOT.{entry}\n"
        )
    };
    let ran = on_task(state(0, "other: a.p()") + &state(1, "nt: generator.newtask()"));
    assert_eq!((ran.status, &ran.json()["line"]), (1, &2.into()), "{ran:?}");
    assert_eq!(on_task(state(0, "other: a.p()") + &state(1, "other: a.p()")).status, 2);
}

#[test]
fn another_engine_may_describe_its_run_in_its_own_way() {
    let text = read("traces/table1.jsonl");
    let described = text
        .replace(r#""version""#, r#""model":"task.bip","seed":-1,"threads":"auto","version""#)
        .replace(r#""fire""#, r#""thread":"main","ns":0.5,"fire""#)
        .replace(r#""at""#, r#""thread":140737354045248,"at""#);
    assert_eq!(on_task(described).stdout, on_task(text).stdout);
}

#[test]
fn the_command_line_replaces_the_headers_model_and_monitors() {
    let (scratch, trace) = (Scratch::new(), "traces/task-violation.jsonl");
    let ran = rvmt(["replay", "--json", trace, "--invariant", "worker1.x < 99"]);
    assert_eq!((ran.status, &ran.json()["monitors"][0]["name"]), (0, &"worker1.x < 99".into()));

    let doubled = scratch.file("task.bip", task().replace("x + 1", "x + 2"));
    let ran = rvmt(["replay", "--json", trace, "--model", &doubled]);
    assert_eq!((ran.status, &ran.json()["conforms"]), (1, &false.into()));

    let other =
        model("atom type A() place a initial to a end compound type Top() component A a() end");
    let ran = rvmt(["replay", trace, "--model", &scratch.file("test.bip", other)]);
    ran.assert_refused("for another model");

    let ran = rvmt(["replay", "traces/table1.jsonl"]);
    ran.assert_refused("name one with --model");
}

#[test]
fn the_witness_never_replaces_an_input_or_goes_missing() {
    let (scratch, text) = (Scratch::new(), read("traces/task-violation.jsonl"));
    let trace = scratch.file("run.jsonl", &text);
    assert_eq!(rvmt(["replay", &trace, "--witness", &trace]).status, 2);
    assert_eq!(fs::read_to_string(&trace).unwrap(), text);
    if cfg!(target_os = "linux") {
        let ran = rvmt(["replay", &trace, "--witness", "/dev/full"]);
        ran.assert_refused("cannot write /dev/full");
    }
}

#[test]
fn no_mutated_trace_causes_a_panic() {
    let (mut random, text) = (fastrand::Rng::with_seed(3), read("traces/table1.jsonl"));
    let outcomes =
        (0..400).map(|_| try_replay(&task(), &[], &mutated(text.as_bytes(), &mut random)));
    let (read, refused): (Vec<_>, Vec<_>) = outcomes.partition(Result::is_ok);
    assert!(read.len() > 20 && refused.len() > 20, "{} and {}", read.len(), refused.len());
}
