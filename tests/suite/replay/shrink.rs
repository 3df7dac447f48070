//! `rvmt replay --shrink`.

use super::{model, trace};
use crate::support::{Ran, Scratch, replayed, rvmt};
use serde_json::{Value, json};
use std::fs;

/// Shrinks a file. Gives the outcome and the replay of the short trace, which must agree with it.
#[track_caller]
fn shrink(scratch: &Scratch, file: &str, more: &[&str]) -> (Ran, Value) {
    let out = scratch.path("short.jsonl");
    let ran = rvmt(["replay", file, "--json", "--shrink", &out].iter().chain(more));
    let short = replayed(&out).json();
    for (field, value) in short.as_object().unwrap() {
        assert_eq!(&ran.json()["shrunk"][field], value, "{field}");
    }
    (ran, short)
}

/// The replay of a shrunk run, which must have been shortened to the end.
#[track_caller]
fn shrunk_run(declarations: &str, options: &[&str]) -> Value {
    let scratch = Scratch::new();
    let (file, long) = (scratch.file("test.bip", model(declarations)), scratch.path("long.jsonl"));
    rvmt(["run", &file, "--seed=1", "--steps=5000", "--record", &long].iter().chain(options));
    let (ran, short) = shrink(&scratch, &long, &["--shrink-time=600"]);
    assert_eq!(ran.json()["shrunk"]["minimal"], true);
    assert!(short["steps"].as_u64() < ran.json()["steps"].as_u64(), "{ran:?}");
    short
}

/// Three that wander up and down, and count their steps so that no state comes twice.
fn walkers(at_the_top: &str) -> String {
    format!(
        "atom type Walker() data int x, moves port Signal rise(), fall(), top() place a, z initial to a
           on rise from a to a provided (x < 5) do {{ x = x + 1; moves = moves + 1; }}
           on fall from a to a provided (x > 0 && x < 5) do {{ x = x - 1; moves = moves + 1; }}
           on top from a to z provided (x == 5) do {{ {at_the_top} }} end
         compound type Top() component Walker a(), b(), c() end"
    )
}

#[test]
fn a_run_of_task_on_several_threads_gives_the_shortest_violation() {
    let scratch = Scratch::new();
    let (ran, short) = shrink(&scratch, "traces/task-violation.jsonl", &[]);
    assert_eq!((ran.status, &ran.json()["steps"]), (1, &json!(14)));
    assert_eq!((&short["violations"][0]["step"], &short["steps"]), (&json!(9), &json!(9)));
    let drawn = rvmt(["draw", &scratch.path("short.jsonl"), "-o", &scratch.path("short.svg")]);
    assert_eq!(drawn.status, 0);
}

#[test]
fn violations_errors_and_deadlocks_lose_all_spare_steps() {
    let steps_to = |action, options: &[&str], end: &str| {
        let short = shrunk_run(&walkers(action), options);
        assert_eq!(short["end"], end);
        short["steps"].as_u64().unwrap()
    };
    assert_eq!(steps_to("", &["--invariant=a.x + b.x < 10", "--threads=3"], "violation"), 10);
    assert_eq!(
        steps_to("", &["--ltl=G({a.x == 1} -> G {b.loc != z} || G {c.x < 5})"], "violation"),
        12
    );
    assert_eq!(steps_to("", &["--ltl=G({a.x == 4} -> F[0,6] {a.x == 0})"], "violation"), 10);
    assert_eq!(steps_to("", &["--invariant=1 / (5 - a.x) < 9"], "error"), 5);
    assert_eq!(steps_to("x = 1 / (x - 5);", &[], "error"), 6);
    assert_eq!(steps_to("", &[], "deadlock"), 18);
}

#[test]
fn the_first_violation_stays_the_first() {
    let options = ["--invariant=a.x < 5 || a.moves > 5", "--invariant=a.x < 5", "--keep-going"];
    let short = shrunk_run(&walkers(""), &[&options[..], &["--invariant=a.loc != z"]].concat());
    let verdict = |monitor: usize| short["monitors"][monitor]["verdict"].as_str().unwrap();
    assert_eq!((verdict(1), verdict(2), &short["steps"]), ("false", "currently-true", &json!(5)));
}

#[test]
fn results_of_rand_choices_of_atoms_and_the_arithmetic_are_kept() {
    let declarations = "
        connector type Lucky(Signal a) define a on a provided (rand() % 2 == 0) end
        @nondeterministic
        atom type Die() data int face, big export port Signal roll() port Signal flip() place a, b
          initial to a do { face = rand() % 2; big = 2147483647; big = big + 1; }
          on roll from b to a do { face = rand() % 100; }
          on flip from a to a  on flip from a to b  on flip from b to a end
        compound type Top() component Die d() connector Lucky roll(d.roll) end";
    let short = shrunk_run(declarations, &["--invariant=d.face < 99 || d.big > 0", "--official"]);
    assert_eq!((&short["steps"], &short["end"]), (&json!(2), &json!("violation")));
}

#[test]
fn the_result_of_a_call_is_not_given_to_other_arguments() {
    let scratch = Scratch::new();
    let text = model(
        "extern function int next(const int)
         atom type A() data int x, y, idle port Signal go(), wait() place a initial to a
           on go from a to a do { y = x; x = next(y); }  on wait from a to a do { idle = idle + 1; } end
         compound type Top() component A a() end",
    );
    let round = |n: u32| {
        format!(
            "{{'fire':'a.wait'}}\n{{'done':'a','vars':{{'idle':{n}}}}}\n{{'fire':'a.go'}}\n\
             {{'done':'a','vars':{{'x':{n},'y':{}}},'calls':[{{'call':'next','result':{n}}}]}}",
            n - 1
        )
    };
    let long = scratch.file("long.jsonl", trace(&[&round(1), &round(2), &round(3)]));
    let more = ["--model", &scratch.file("test.bip", text), "--invariant=a.x < 3"];
    assert_eq!(shrink(&scratch, &long, &more).1["steps"], 3);
}

#[test]
fn a_step_keeps_its_port_where_it_takes_another_transition() {
    let scratch = Scratch::new();
    let text = model(
        "connector type Alone(Signal a) define a end
         atom type A() data int x export port Signal good(), bad() as either port Signal hop()
           place a, b initial to a  on hop from a to b  on good from a to a
           on bad from a to a do { x = 1; }  on bad from b to b do { x = 1; } end
         compound type Top() component A a() connector Alone go(a.either) end",
    );
    let long = scratch.file("long.jsonl", trace(&["{'fire':'a.hop'}", "{'fire':'go'}"]));
    let more = ["--model", &scratch.file("test.bip", text), "--invariant=a.x == 0"];
    assert_eq!(shrink(&scratch, &long, &more).1["steps"], 1);
}

#[test]
fn a_step_that_fails_needs_no_result_for_its_other_participants() {
    let scratch = Scratch::new();
    let text = model(
        "connector type Both(Signal a, Signal b) define a b end
         atom type A() data int x export port Signal go() place a initial to a
           on go from a to a do { x = 1 / x; } end
         atom type B() data int x export port Signal go() port Signal hop() place a, b initial to a
           on hop from a to b  on go from a to a do { x = rand(); }  on go from b to b end
         compound type Top() component A a() component B b() connector Both go(a.go, b.go) end",
    );
    let long = scratch.file("long.jsonl", trace(&["{'fire':'b.hop'}", "{'fire':'go'}"]));
    let short = shrink(&scratch, &long, &["--model", &scratch.file("test.bip", text)]).1;
    assert_eq!((&short["steps"], &short["end"]), (&json!(1), &json!("error")));
}

#[test]
fn the_results_of_calls_made_while_loading_are_kept() {
    let scratch = Scratch::new();
    let text = model(
        "extern function int stride()
         atom type A(int by) data int x port Signal go(), wait() place a initial to a
           on go from a to a do { x = x + by; }  on wait from a to a end
         compound type Top() component A a(stride()) end",
    );
    let recorded = json!({"sources": [{"name": "test.bip", "text": text}], "results": [5]});
    let header = json!({"format": "rvmt-trace", "version": 1, "model": recorded});
    let steps = "{\"fire\":\"a.wait\"}\n{\"fire\":\"a.go\"}\n".repeat(3);
    let long = scratch.file("long.jsonl", format!("{header}\n{steps}"));
    assert_eq!(shrink(&scratch, &long, &["--invariant=a.x < 10"]).1["steps"], 2);
}

#[test]
fn an_official_log_becomes_a_trace_that_stands_alone() {
    let scratch = Scratch::new();
    let text = model(
        "extern function show(int)
         atom type A() data int x port Signal go(), wait() place a initial to a do { show(x); }
           on go from a to a do { x = x + 1; show(x); }  on wait from a to a end
         compound type Top() component A a() end",
    );
    let state = |(number, (entry, port))| {
        format!(
            "[BIP ENGINE]: state #{number}: 2 internal ports:\n[BIP ENGINE]: [0] ROOT.a.go\n\
             [BIP ENGINE]: [1] ROOT.a.wait\n[BIP ENGINE]: -> choose [{entry}] ROOT.a.{port}\n"
        )
    };
    let log: String =
        [(1, "wait"), (0, "go")].repeat(3).into_iter().enumerate().map(state).collect();
    let more = ["--model", &scratch.file("test.bip", text), "--invariant=a.x < 2"];
    assert_eq!(shrink(&scratch, &scratch.file("engine.log", log), &more).1["steps"], 2);
}

#[test]
fn a_search_that_is_cut_short_writes_its_best_run() {
    let scratch = Scratch::new();
    let (file, long) = (scratch.file("test.bip", model(&walkers(""))), scratch.path("long.jsonl"));
    rvmt(["run", &file, "--seed=1", "--record", &long]);
    let (ran, short) = shrink(&scratch, &long, &["--shrink-time=0"]);
    assert_eq!((ran.status, &ran.json()["shrunk"]["minimal"]), (4, &json!(false)));
    assert!(ran.stderr.contains("--shrink-time ran out") && short["end"] == "deadlock", "{ran:?}");
}

#[test]
fn nothing_is_written_or_lost_without_a_short_run() {
    let scratch = Scratch::new();
    let out = scratch.file("out.jsonl", "precious");
    let ran = rvmt(["replay", "traces/task-balanced.jsonl", "--shrink", &out]);
    ran.assert_refused("nothing to shrink: traces/task-balanced.jsonl has no violation");
    for (name, status) in [("bad-verdict", 1), ("lottery-without-results", 4)] {
        let ran = rvmt(["replay", &format!("traces/{name}.jsonl"), "--json", "--shrink", &out]);
        assert_eq!((ran.status, &ran.json()["shrunk"]), (status, &Value::Null));
        assert!(ran.stderr.contains("was not written"), "{ran:?}");
    }
    rvmt(["replay", "traces/task-violation.jsonl", "--shrink", &out, "--witness", &out])
        .assert_refused("cannot write");
    assert_eq!(fs::read_to_string(&out).unwrap(), "precious");

    let text = crate::support::read("traces/task-violation.jsonl");
    let long = scratch.file("long.jsonl", &text);
    rvmt(["replay", &long, "--shrink", &long]).assert_refused("it is also an input");
    assert_eq!(fs::read_to_string(&long).unwrap(), text);
}
