//! `rvmt run`, as a user calls it.

mod by_hand;
mod corpus;
mod faults;
mod guards;
mod official;
mod timed;

use crate::support::{Scratch, replayed, rvmt};
use serde_json::{Value, json};

/// Two counters `a` and `b`, whose steps run `action` after counting.
fn counters(scratch: &Scratch, action: &str) -> String {
    let text = format!(
        "package counters
  port type Signal()
  atom type Counter()
    data int n, other
    data string format
    port Signal tick()
    place here
    initial to here
    on tick from here to here do {{ n = n + 1; {action} }}
  end
  compound type Top()
    component Counter a(), b()
  end
end"
    );
    scratch.file("counters.bip", text)
}

fn lines(path: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(path).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The most components that were busy at once.
fn most_busy(trace: &str) -> i32 {
    let change =
        |line: &Value| i32::from(line["fire"].is_string()) - i32::from(line["done"].is_string());
    let busy = lines(trace).into_iter().scan(0, |busy, line| {
        *busy += change(&line);
        Some(*busy)
    });
    busy.max().unwrap()
}

#[test]
fn a_seed_gives_one_run_on_one_thread() {
    let scratch = Scratch::new();
    let (model, trace) = (counters(&scratch, "other = rand();"), scratch.path("trace.jsonl"));
    let record = |seed| {
        let ran = rvmt(["run", &model, "--threads=1", "--steps=50", seed, "--record", &trace]);
        assert_eq!(ran.status, 0);
        lines(&trace).split_off(1)
    };
    assert_eq!(record("--seed=1"), record("--seed=1"));
    assert_ne!(record("--seed=1"), record("--seed=2"));
}

#[test]
fn steps_overlap_unless_a_snapshot_is_taken() {
    let scratch = Scratch::new();
    let (model, trace) = (counters(&scratch, "usleep(5000);"), scratch.path("trace.jsonl"));
    for (extra, busy) in [("--times", 2), ("--snapshot", 1), ("--window=1", 1)] {
        let ran = rvmt([
            "run",
            &model,
            "--threads=2",
            "--steps=40",
            "--invariant=a.n + b.n <= 40",
            "--record",
            &trace,
            extra,
        ]);
        assert_eq!((ran.status, most_busy(&trace)), (0, busy), "{extra}");
        replayed(&trace);
    }
}

#[test]
fn the_functions_that_stand_for_work_take_time() {
    let scratch = Scratch::new();
    for action in ["usleep(20000);", "burn(50000000);"] {
        let report =
            rvmt(["run", &counters(&scratch, action), "--steps=1", "--threads=1", "--json"]).json();
        assert!(report["seconds"].as_f64() >= Some(0.02), "{action}: {report}");
    }
}

#[test]
fn a_violation_stops_the_run_unless_told_otherwise() {
    let scratch = Scratch::new();
    let run =
        ["run", &counters(&scratch, ""), "--threads=1", "--steps=100", "--invariant=a.n + b.n < 7"];
    for (extra, steps, end) in [("--seed=0", 7, "violation"), ("--keep-going", 100, "steps")] {
        let ran = rvmt([&run[..], &[extra, "--json"]].concat());
        let report = ran.json();
        assert_eq!((ran.status, &report["steps"], &report["end"]), (1, &json!(steps), &json!(end)));
        assert_eq!(
            report["monitors"],
            json!([{ "name": "a.n + b.n < 7", "verdict": "false", "step": 7 }])
        );
    }
    let told = rvmt(run).stdout;
    assert!(
        told.contains("violated at step 7") && told.contains("a.n = ") && told.contains("0 -> 1"),
        "{told}"
    );
}

#[test]
fn run_replay_and_explore_explain_a_violation_alike() {
    let scratch = Scratch::new();
    let (model, trace) = (counters(&scratch, ""), scratch.path("trace.jsonl"));
    let explanation = |arguments: &[&str]| {
        let printed = rvmt([arguments, &["--invariant=a.n + b.n < 25"]].concat()).stdout;
        printed[printed.find("is violated at step 25").unwrap()..].to_owned()
    };
    for command in ["run", "explore"] {
        let explained = explanation(&[command, &model, "--threads=1", "--record", &trace]);
        assert_eq!(explained, explanation(&["replay", &trace]));
        assert_eq!(explained.matches("\n  step ").count(), 10);
    }
}

#[test]
fn a_model_error_names_its_component_and_its_place() {
    let scratch = Scratch::new();
    let (model, trace) =
        (counters(&scratch, "usleep(1); other = 1 / (3 - n);"), scratch.path("trace.jsonl"));
    for threads in ["1", "2"] {
        let ran = rvmt(["run", &model, "--threads", threads, "--record", &trace, "--json"]);
        assert_eq!((ran.status, &ran.json()["end"]), (3, &json!("error")));
        assert!(
            ["division by zero", "component", "counters.bip:9:"]
                .iter()
                .all(|part| ran.stderr.contains(part)),
            "{ran:?}"
        );
        assert_eq!(replayed(&trace).json()["error"]["step"], ran.json()["error"]["step"]);
    }
}

#[test]
fn printf_formats_as_c_does_and_keeps_out_of_json_and_traces() {
    let scratch = Scratch::new();
    let model = counters(
        &scratch,
        r#"printf("[%03d|%-3s|%.2f|%x|%c|%d%%|%*hhd]\n", n, "é", 2.0 / 3, 255, 65, true, 3, 257, "surplus");"#,
    );
    let printed = "[001|é |0.67|ff|A|1%|  1]\n";
    assert!(rvmt(["run", &model, "--steps=1"]).stdout.starts_with(printed));
    let ran = rvmt(["run", &model, "--steps=1", "--json"]);
    assert_eq!((ran.stderr.as_str(), &ran.json()["steps"]), (printed, &json!(1)));
    let ran = rvmt(["run", &model, "--steps=1", "--record=-"]);
    assert!(ran.stderr.starts_with(printed) && !ran.stdout.contains(printed), "{ran:?}");
}

#[test]
fn a_computed_format_that_does_not_fit_is_a_model_error() {
    let scratch = Scratch::new();
    for format in ["%s", "%d %d", "%n", "%*d", "%999999999d"] {
        let ran = rvmt([
            "run",
            &counters(&scratch, &format!(r#"format = "{format}"; printf(format, n);"#)),
            "--steps=1",
        ]);
        assert!(ran.status == 3 && ran.stderr.contains("does not fit"), "{ran:?}");
    }
}

#[test]
fn bad_usage_is_an_object_too() {
    for bad in ["--threads=0", "--window=0", "--steps=-1", "--root=Missing"] {
        let ran = rvmt(["run", "models/task.bip", bad, "--json"]);
        assert!(ran.status == 2 && ran.json()["error"].is_string(), "{ran:?}");
    }
}

#[test]
fn text_after_the_last_end_is_a_warning() {
    let scratch = Scratch::new();
    let bip2 = std::fs::read_to_string(counters(&scratch, "")).unwrap();
    let bip1 = "model m atomic type A port Port p place s initial to s on p from s to s end
        component A a end";
    for (text, rest) in [(&*bip2, "end"), (&bip2, "/* \"é"), (&bip2, &bip2), (bip1, "end;")] {
        let ran = rvmt(["run", &scratch.file("m.bip", format!("{text}\n{rest}")), "--steps=1"]);
        let place = format!("m.bip:{}:1: nothing after", text.lines().count() + 1);
        assert!(ran.status == 0 && ran.stderr.starts_with("warning: "), "{ran:?}");
        assert!(ran.stderr.contains(&place), "{ran:?}");
    }
    let ended_early = bip2.replace("  compound", "  end compound");
    rvmt(["run", &scratch.file("m.bip", ended_early)]).assert_refused("m.bip:11:7: nothing after");
    assert_eq!(rvmt(["run", &scratch.file("m.bip", bip2 + " // end"), "--steps=1"]).stderr, "");
}
