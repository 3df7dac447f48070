//! `rvmt monitor` on logs and witnesses.

use super::{assert_mentions, monitor, verdicts};
use crate::support::{Scratch, command, rvmt};
use serde_json::json;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

const WITNESS: &str = r#"
{"step":0,"interaction":null,"state":{"out.w":{"at":"free","vars":{"x":0,"loc":7,"port":"a"}}}}
{"state":{"out.w":{"port":"exec","vars":{"x":1,"loc":7,"port":"a"},"at":["done","hot"]}},"step":1,"interaction":"ex"}
{"step":2,"interaction":"nt","state":{"out.w":{"at":"free","port":"exec","vars":{"x":1,"loc":8,"port":"exec"}}}}
"#;

/// Where a condition holds: `t` or `f` for each line.
fn truth(condition: &str, log: &str) -> String {
    verdicts(&["--ltl", &format!("G F {{{condition}}}")], log)
}

#[test]
fn nested_keys_have_dotted_names_and_keep_their_last_value() {
    let log = "{\"q\":{\"n\":1,\"m\":[{}]},\"on\":true}\n{}\n\n{\"q.n\":2.5}\n{\"q\":{\"m\":0},\"on\":false}";
    assert_eq!(truth("q.n > 2", log), "fftt");
    assert_eq!(verdicts(&["--ltl", "G on"], log), "tttF");
    assert_eq!(verdicts(&["--invariant", "true"], log), "tttt");
}

#[test]
fn expressions_follow_the_types_of_their_values() {
    let log = r#"{"i":7,"f":0.5,"s":"ab","b":true,"w":{"loc":"idle","port":80},"http":80}"#;
    for condition in [
        "i / 2 == 3 && -i % 4 == -3 && i * f == 3.5 && i - 1 + 2 >= 8",
        "(i & 5) == 5 && (i | 8) == 15 && (i ^ 1) == 6 && ~i == -8",
        "abs(-i) == 7 && min(i, f) == 0.5 && max(i, 9) == 9 && abs(-f) <= f",
        "s == \"ab\" && s < \"b}\" && b != false && (b || never_given)",
        "w.loc == idle && w.loc != \"busy\" && w.port == 80 && w.port == http",
    ] {
        assert_eq!(truth(condition, log), "t", "{condition}");
    }
}

#[test]
fn a_witness_is_read_with_the_syntax_of_a_run() {
    for (condition, expected) in [
        ("out.w.x == 1", "ftt"),
        ("out.w.loc == free", "tft"),
        ("hot != out.w.loc", "tft"),
        ("out.w.port == exec", "ftt"),
        ("fired(ex)", "ftf"),
        ("out.w.loc == 8", "fft"),
        ("out.w.port == \"exec\"", "fft"),
        ("step == 1", "ftf"),
    ] {
        assert_eq!(truth(condition, WITNESS), expected, "{condition}");
    }
}

#[test]
fn a_witness_without_ports_gets_a_warning() {
    let ran = monitor(&["--invariant", "out.w.port != exec"], WITNESS.lines().nth(1).unwrap());
    assert_mentions(&ran.stderr, &["warning", "ports"]);
    assert_eq!(monitor(&["--invariant", "out.w.port != exec"], WITNESS).stderr, "");
}

#[test]
fn a_relevant_monitor_skips_the_lines_that_give_none_of_its_keys() {
    let scratch = Scratch::new();
    let file = scratch.file("m.toml", "observe = 'relevant'\nltl = 'a && X !a'");
    assert_eq!(verdicts(&["--monitor", &file], "{\"a\":true}\n{\"b\":1}\n{\"a\":false}"), "ffT");
    assert_eq!(verdicts(&["--monitor", &file], "{\"a\":true}\n{\"b\":1}\n{\"a\":true}"), "ffF");
}

#[test]
fn several_monitors_report_in_the_order_given() {
    let arguments = ["--ltl", "F {x > 1}", "--invariant", "x < 3", "--ltl", "{x == 0}"];
    let log = "{\"x\":0}\n{\"x\":2}\n{\"x\":3}\n{\"x\":0}\n";
    assert_eq!(verdicts(&arguments, log), "ftFF");
    let report = monitor(&[&arguments[..], &["--json"]].concat(), log).json();
    let own = ["currently-true", "currently-true", "false", "false"];
    let expected = json!({ "name": "x < 3", "verdict": "false", "step": 2, "verdicts": own });
    assert_eq!(report["monitors"][1], expected);
    let text = monitor(&arguments[..4], log).stdout;
    assert_eq!(
        text,
        "step 0: F {x > 1}: currently-false\nstep 0: x < 3: currently-true\n\
         step 1: F {x > 1}: true\nstep 2: x < 3: false\n"
    );
}

#[test]
fn a_bad_line_is_named_with_its_cause() {
    for (invariant, second_line, expected) in [
        (
            "n == 0 || cuont > 0",
            "{\"n\":1}",
            &["`cuont` is read before it ever had a value", "`count`"][..],
        ),
        ("n == 0", "{\"n\":null}", &["`n`", "null"]),
        ("n == 0", "{\"n\":{}}", &["`n`", "an object"]),
        ("n == 0", "{\"n\":\"one\"}", &["cannot compare \"one\" with 0"]),
        ("n == 0 || n", "{\"n\":1}", &["expected true or false, found 1"]),
        ("1 / count == 1", "{\"count\":0}", &["division by zero"]),
        ("n + count > 0", "{\"n\":9223372036854775807}", &["overflow"]),
        ("n == 0", "{\"n\":", &["JSON object"]),
        ("n == 0", "[1]", &["JSON object"]),
        ("n == 0", "{} {}", &["JSON object"]),
    ] {
        let ran = monitor(
            &["--invariant", invariant],
            format!("{{\"n\":0,\"count\":1}}\n{second_line}\n"),
        );
        assert_eq!(ran.status, 2, "{ran:?}");
        assert_mentions(&ran.stderr, &[&["log.jsonl:2"], expected].concat());
    }
}

#[test]
fn each_change_is_printed_before_the_next_line_arrives() {
    let mut command = command();
    command.args(["monitor", "--ltl", "G F a", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    for (step, truth) in [true, false, true].into_iter().enumerate() {
        writeln!(input, "{{\"a\":{truth}}}").unwrap();
        assert_eq!(
            output.next().unwrap().unwrap(),
            format!("step {step}: G F a: currently-{truth}")
        );
    }
    drop(output);
    writeln!(input, "{{\"a\":false}}").unwrap();
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(0), "a closed pipe is no error");
}

#[test]
fn a_run_its_replay_and_its_witness_give_the_same_verdicts() {
    let scratch = Scratch::new();
    let (trace, witness) = (scratch.path("trace.jsonl"), scratch.path("witness.jsonl"));
    let properties = [
        "--ltl",
        "G({worker1.port == exec} -> F {worker1.loc == free && !fired(nt)})",
        "--ltl",
        "G({fired(nt)} -> O {generator.loc == delivered}) && G F {worker2.x > worker3.x}",
        "--invariant",
        "worker1.x + worker2.x < 9",
        "--json",
    ];
    let run = [
        "run",
        "models/task.bip",
        "--steps",
        "200",
        "--seed",
        "1",
        "--keep-going",
        "--record",
        &trace,
    ];
    let standings = |command: &[&str], properties: &[&str]| {
        let report = rvmt([command, properties].concat()).json();
        let monitors = report["monitors"].as_array().unwrap().iter();
        monitors.map(|it| json!([it["name"], it["verdict"], it["step"]])).collect::<Vec<_>>()
    };
    let expected = standings(&run, &properties);
    assert_eq!((expected.len(), &expected[2][1]), (3, &json!("false")));
    assert_eq!(standings(&["replay", &trace, "--witness", &witness], &["--json"]), expected);
    assert_eq!(standings(&["monitor", &witness], &properties), expected);
}
