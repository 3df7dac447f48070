//! `rvmt diff --against`.

use crate::support::{Ran, Scratch, rvmt};
use std::path::Path;
use std::process::Command;

const RVMT: &str = env!("CARGO_BIN_EXE_rvmt");

fn quoted(word: &str) -> String {
    shlex::try_quote(word).unwrap().into_owned()
}

fn own_run(trace: &str, steps: &str) -> String {
    format!("{} run {{model}} --record {trace} --seed {{seed}} --steps {steps}", quoted(RVMT))
}

/// A command that runs the engine, and then a line of shell on its trace `$0`.
fn tampering(line: &str) -> String {
    let script = format!("\"$@\" >/dev/null; {line}");
    format!("sh -c {} {{trace}} {}", quoted(&script), own_run("{trace}", "{steps}"))
}

fn toy_engine() -> String {
    let path = Path::new(RVMT).with_file_name("examples").join("toy_engine");
    // Cargo builds the examples for a test run, unless that names its targets.
    if !path.exists() {
        let release = (!cfg!(debug_assertions)).then_some("--release");
        let build = ["build", "--example", "toy_engine"].into_iter().chain(release);
        assert!(Command::new(env!("CARGO")).args(build).status().unwrap().success());
    }
    format!("{} {{model}} {{trace}} {{seed}} {{steps}}", quoted(path.to_str().unwrap()))
}

fn against(scratch: &Scratch, command: &str, more: &[&str]) -> Ran {
    let saved = scratch.path("it's saved");
    rvmt([&["diff", "--json", "--against", command, "--save", &saved], more].concat())
}

fn assert_passes(command: &str, more: &[&str]) {
    let ran = against(&Scratch::new(), command, more);
    assert_eq!((ran.status, &ran.json()["failures"]), (0, &0.into()), "{ran:?}");
}

#[test]
fn a_program_gets_timed_models_only_on_request() {
    let command = own_run("{trace}", "{steps}");
    let command = format!("sh -c '\"$@\" >/dev/null; true' sh {command}");
    let timed = |more: &[&str]| {
        let ran = against(&Scratch::new(), &command, &[&["--cases", "25"], more].concat());
        assert_eq!(ran.status, 0, "{ran:?}");
        ran.json()["coverage"]["timed"].as_f64()
    };
    assert_eq!([timed(&["--features", "all"]), timed(&["--timed"])], [None, Some(1.0)]);
}

/// The failure, after checking that its printed command repeats it.
fn finding(command: &str, more: &[&str]) -> serde_json::Value {
    let scratch = Scratch::new();
    let ran = against(&scratch, command, more);
    assert_eq!((ran.status, &ran.json()["failures"]), (1, &1.into()), "{ran:?}");
    let failure = ran.json()["failure"].take();
    let words = shlex::split(failure["repeat"].as_str().unwrap()).unwrap();
    let again = rvmt(words[1..].iter().map(String::as_str).chain(["--json"]));
    assert_eq!(
        (again.status, &again.json()["failure"]["kind"]),
        (1, &failure["kind"]),
        "{again:?}"
    );
    failure
}

#[test]
fn rvmt_run_passes_as_a_foreign_engine() {
    assert_passes(&own_run("{trace}", "{steps}"), &["--cases", "100", "--features", "all"]);
}

#[test]
fn a_deadlock_may_rest_on_the_draws_of_guards() {
    let scratch = Scratch::new();
    let model = "package generated port type Signal()
        atom type A() export port Signal p() place s initial to s on p from s to s end
        connector type Never(Signal e) define e on e provided (rand() < 0) end
        compound type Top() component A a() connector Never never(a.p) end end";
    let model = scratch.file("generated.bip", model);
    assert_passes(&own_run("{trace}", "{steps}"), &["--repeat", &model]);
}

#[test]
fn a_trace_may_come_on_standard_output_without_a_closing_line() {
    let script = "\"$@\" --record \"$0.trace\" >/dev/null; grep -v '^{\"end\"' \"$0.trace\"";
    let run = format!("{} run {{model}} --seed {{seed}} --steps {{steps}}", quoted(RVMT));
    assert_passes(&format!("sh -c {} {{model}} {run}", quoted(script)), &["--cases", "30"]);
}

#[test]
fn a_trace_may_give_only_the_choices() {
    let strip = "grep -Ev '^.\"(done|failed)\"' \"$0\" >\"$0.cut\"; mv \"$0.cut\" \"$0\"";
    assert_passes(&tampering(strip), &["--cases", "30"]);
}

#[test]
fn the_example_engine_passes_unless_it_is_faulty() {
    assert_passes(&toy_engine(), &["--cases", "30"]);
    let failure = finding(&format!("{} --faulty", toy_engine()), &["--shrink-time", "600"]);
    assert_eq!(failure["kind"], "illegal event");
    assert!(failure["components"].as_u64() <= Some(3), "{failure}");
}

#[test]
fn a_crash_and_a_missing_or_short_trace_are_findings() {
    for (command, kind) in [
        ("false".into(), "crash"),
        (tampering("kill -9 $$"), "crash"),
        ("true {trace}".into(), "no trace"),
        ("echo nonsense".into(), "no trace"),
        (own_run("{trace}", "2"), "wrong ending"),
        (tampering("head -n 1 \"$0\" >\"$0.cut\"; mv \"$0.cut\" \"$0\""), "wrong ending"),
        (
            tampering("sed '/^{\"done\"/p' \"$0\" >\"$0.new\"; mv \"$0.new\" \"$0\""),
            "illegal event",
        ),
    ] {
        assert_eq!(finding(&command, &["--shrink-time", "0.2"])["kind"], kind, "{command}");
    }
}

/// The options of an engine whose build copies the model, and which counts builds and runs.
fn compiled(scratch: &Scratch, engine: &str) -> (String, String) {
    let counting = |name: &str, command: &str| {
        let script = quoted("echo >>\"$0\"; exec \"$@\"");
        format!("sh -c {script} {} {command}", quoted(&scratch.path(name)))
    };
    let run = engine.replace("{model}", "{dir}/built.bip");
    (counting("builds", "cp {model} {dir}/built.bip"), counting("runs", &run))
}

fn count(scratch: &Scratch, name: &str) -> usize {
    std::fs::read(scratch.path(name)).unwrap().len()
}

#[test]
fn a_model_is_built_once_for_all_its_runs() {
    let scratch = Scratch::new();
    let (build, run) = compiled(&scratch, &own_run("{trace}", "{steps}"));
    assert_passes(&run, &["--cases", "4", "--build", &build, "--runs", "3"]);
    assert_eq!([count(&scratch, "builds"), count(&scratch, "runs")], [4, 12]);
}

#[test]
fn a_failure_shrinks_in_few_builds() {
    let scratch = Scratch::new();
    let (build, run) = compiled(&scratch, &format!("{} --faulty", toy_engine()));
    let failure = finding(&run, &["--build", &build, "--runs", "3", "--threads", "1"]);
    assert!(failure["components"].as_u64() <= Some(3), "{failure}");
    assert!(count(&scratch, "builds") < 200, "{} builds", count(&scratch, "builds"));
}

#[test]
fn a_model_that_does_not_build_is_a_finding() {
    let options = ["--build", "sh -c 'echo no such type >&2; exit 1'", "--shrink-time", "0.2"];
    let failure = finding("true", &options);
    assert_eq!(failure["kind"], "failed build");
    assert!(failure["message"].as_str().unwrap().contains("no such type"), "{failure}");
}

#[test]
fn the_official_arithmetic_is_asked_of_an_engine_only_with_its_flag() {
    let (checked, extremes) = (own_run("{trace}", "{steps}"), "extremes,operators,transfer");
    let options = ["--features", extremes, "--focus", extremes, "--official", "--cases", "40"];
    assert_passes(&format!("{checked} --official"), &options);
    finding(&checked, &[&options[..], &["--shrink-time", "0.2"]].concat());
}

#[test]
fn redirected_output_shows_progress() {
    let run = format!("sh -c 'sleep 3; exec \"$@\"' sh {}", own_run("{trace}", "{steps}"));
    let ran = against(&Scratch::new(), &run, &["--cases", "1", "--timeout", "60"]);
    assert!(ran.status == 0 && ran.stderr.contains("0 of 1 cases"), "{ran:?}");
}

#[test]
fn a_hang_is_a_finding_and_its_children_are_killed() {
    let scratch = Scratch::new();
    let pipe = scratch.path("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    // Reading the pipe ends only when the grandchild that holds it open is gone.
    let reader = std::thread::spawn({
        let pipe = pipe.clone();
        move || std::fs::read(pipe).unwrap()
    });
    let command = format!("sh -c 'sleep 100000 >\"$0\" & wait' {}", quoted(&pipe));
    let ran =
        against(&scratch, &command, &["--cases", "1", "--timeout", "1", "--shrink-time", "0"]);
    assert_eq!((ran.status, &ran.json()["failure"]["kind"]), (1, &"hang".into()));
    assert!(reader.join().unwrap().is_empty());
}
