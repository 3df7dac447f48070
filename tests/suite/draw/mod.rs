//! `rvmt draw`.

mod timed;

use crate::support::{Scratch, read, rvmt};
use serde_json::Value;
use std::fs;

const VIOLATION: &str = "traces/task-violation.jsonl";

/// The picture that these arguments draw, with exit status 0.
fn drawn(name: &str, arguments: &[&str]) -> String {
    let scratch = Scratch::new();
    let ran = rvmt([&["draw", "-o", &scratch.path(name)], arguments].concat());
    assert_eq!(ran.status, 0, "{ran:?}");
    fs::read_to_string(scratch.path(name)).unwrap()
}

fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap_or_default().to_owned()).collect()
}

fn assert_shows(svg: &str, expected: &[&str]) {
    let texts = texts(svg);
    for text in expected {
        assert!(texts.iter().any(|it| it == text), "no {text} in {texts:?}");
    }
}

#[test]
fn table_1_shows_its_lanes_and_the_state_that_became_known() {
    let svg = drawn("t.svg", &["traces/table1.jsonl", "--model", "models/task.bip"]);
    assert_shows(&svg, &["worker3", "ex12", "nt", "exec", "delivered", "state known"]);
    for tip in
        ["step 1: worker1.exec<", "step 2: generator.newtask, still busy", "state 1 is known"]
    {
        assert!(svg.contains(tip), "{tip}");
    }
    assert!(!svg.contains("state 2 is known"));
}

#[test]
fn a_long_trace_shows_its_violation_or_the_chosen_steps() {
    let scratch = Scratch::new();
    let trace = scratch.path("long.jsonl");
    let options =
        ["--threads", "1", "--steps", "300", "--keep-going", "--json", "--record", &trace];
    let ran =
        rvmt([&["run", "models/task.bip", "--invariant", "worker1.x < 11"], &options[..]].concat());
    let step = ran.json()["monitors"][0]["step"].as_u64().unwrap();
    let title = format!("task: steps {} to {} of 300", step - 12, step + 3);
    assert_shows(&drawn("t.svg", &[&trace]), &[&title, &format!("false from step {step}")]);
    let chosen = drawn("t.svg", &[&trace, "--from", "200", "--to", "202"]);
    assert_shows(&chosen, &["task: steps 200 to 202 of 300", "202"]);
    assert!(!texts(&chosen).contains(&"203".to_owned()));
}

#[test]
fn perfetto_gets_one_slice_for_each_step_of_a_component() {
    let json: Value = serde_json::from_str(&drawn("t.json", &[VIOLATION])).unwrap();
    let events = json["traceEvents"].as_array().unwrap();
    let slices =
        events.iter().filter(|event| event["ph"] == "X" && event["args"]["at"].is_string());
    let trace = read(VIOLATION);
    assert_eq!(slices.count(), trace.lines().filter(|line| line.starts_with("{\"done\"")).count());
    assert!(events.iter().any(|event| event["ph"] == "X" && event["name"] == "false"));
    assert!(events.iter().any(|event| event["ph"] == "M" && event["args"]["name"] == "worker2"));
}

#[test]
fn a_model_shows_its_parts_and_its_monitors() {
    let dot = drawn("m.dot", &["models/task.bip", "--monitor", "models/phi5.toml"]);
    let parts = [
        "worker1: Worker",
        "\"ex12\"",
        "reset [x &gt; 10]\\nx = 0;",
        "monitor phi5",
        "even\\ncurrently-true",
    ];
    for part in parts {
        assert!(dot.contains(part), "no {part} in {dot}");
    }
}

#[test]
fn names_stay_text() {
    let (scratch, name) = (Scratch::new(), r#"</text><b>"&\N"#);
    let monitor = scratch.file("m.toml", format!("name = '{name}'\ninvariant = 'worker1.x < 1'"));
    assert_shows(&drawn("t.svg", &[VIOLATION, "--monitor", &monitor]), &[name]);
    let dot = drawn("m.dot", &["models/task.bip", "--monitor", &monitor]);
    assert!(dot.contains(r"&lt;/text&gt;&lt;b&gt;&quot;&amp;\\N"), "{dot}");
}

#[test]
fn a_trace_with_a_fault_is_drawn_up_to_it() {
    let scratch = Scratch::new();
    let svg = scratch.path("t.svg");
    let ran = rvmt(["draw", "traces/bad-busy.jsonl", "--model", "models/task.bip", "-o", &svg]);
    assert_eq!(ran.status, 1);
    let texts = texts(&fs::read_to_string(svg).unwrap());
    assert!(texts.iter().any(|text| text.starts_with("does not conform at line 3")), "{texts:?}");
}

#[test]
fn a_request_that_cannot_be_met_writes_nothing() {
    let scratch = Scratch::new();
    let cases: [(&[&str], _, _); 4] = [
        (&[VIOLATION], "t.png", "must end in .dot, .svg or .json"),
        (&["models/task.bip"], "t.svg", "a model is drawn as DOT"),
        (&[VIOLATION, "--from", "9999"], "t.svg", "after the last step"),
        (&[VIOLATION, "--from", "3", "--to", "2"], "t.json", "after --to"),
    ];
    for (arguments, name, cause) in cases {
        let ran = rvmt([&["draw", "-o", &scratch.path(name)], arguments].concat());
        ran.assert_refused(cause);
        assert!(!fs::exists(scratch.path(name)).unwrap());
    }
    let trace = scratch.file("run.json", read(VIOLATION));
    assert_eq!(rvmt(["draw", &trace, "-o", &trace]).status, 2);
}

#[test]
fn the_manuals_picture_is_what_the_command_draws() {
    assert_eq!(drawn("t.svg", &[VIOLATION, "--from", "7"]), read("docs/task-trace.svg"));
}
