//! `rand` and impure functions in guards and `up`.

use super::lines;
use crate::support::{Scratch, replayed, rvmt};
use serde_json::json;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};

/// Atoms `a`, `b` and `c` that always offer `p` and `q`, under these connectors and rules.
fn model(action: &str, top: &str) -> String {
    format!(
        "package coins
  extern function bool flip()
  extern function bool is_open()
  extern function open()
  port type S(int n)
  connector type Always(S a) define a end
  connector type Maybe(S a) define a on a provided (rand() % 2 == 0) end
  connector type Differ(S a) define a on a provided (rand() != rand()) end
  connector type Cast(S a, S b) define a' b
    on a b provided (rand() % 2 == 0)
    on a provided (rand() % 4 != 0)
  end
  connector type Roll(S a) data int n export port S e(n) define a
    on a up {{ n = rand() % 6; }} down {{ a.n = n; }}
  end
  connector type Less(S a, S b) define a b on a b provided (a.n < b.n) end
  connector type Flip(S a) define a on a provided (flip()) end
  connector type Open(S a) define a on a provided (is_open()) end
  atom type A()
    export data int n
    export port S p(n), q(n)
    place s
    initial to s
    on p from s to s do {{ {action} }}
    on q from s to s
  end
  compound type Top()
    component A a(), b(), c()
    {top}
  end
end"
    )
}

/// In each, some interaction may fire whatever is drawn.
const LIVE: [&str; 5] = [
    "connector Maybe high(a.p) connector Always low(a.q) priority r low:* < high:*",
    "connector Maybe high(a.p), middle(b.p) connector Always low(c.p)
     priority r low:* < middle:* priority s middle:* < high:* provided (rand() % 2 == 0)",
    "connector Always x(a.p), y(b.p), z(c.p) priority r x:* < y:* provided (rand() % 2 == 0)
     priority s z:* < y:* provided (rand() % 3 > c.n)",
    "connector Cast cast(a.p, b.p) connector Always low(c.p) priority r low:* < cast:*",
    "connector Roll x(a.p), y(b.p) connector Less less(x.e, y.e) connector Always low(c.p)
     priority r low:* < less:*",
];

#[test]
fn a_guard_is_drawn_once_in_a_state() {
    let scratch = Scratch::new();
    let trace = scratch.path("trace.jsonl");
    for top in LIVE {
        for (action, threads) in [("", "--threads=1"), ("usleep(1);", "--threads=3")] {
            let model = scratch.file("m.bip", model(action, top));
            let ran = rvmt(["run", &model, threads, "--steps=200", "--record", &trace, "--json"]);
            assert_eq!(ran.json()["end"], "steps", "{top}");
            replayed(&trace);
        }
    }
}

#[test]
fn the_tester_checks_such_systems() {
    let scratch = Scratch::new();
    for top in LIVE.into_iter().chain(["connector Maybe x(a.p), y(b.p)"]) {
        let sources = json!([{ "name": "m.bip", "text": model("", top) }]);
        for (seed, drive) in ["scheduled", "scheduled", "scheduled", "free"].iter().enumerate() {
            let settings = json!({
                "drive": drive, "threads": 1, "steps": 40,
                "seed": seed, "window": 8, "snapshot": false, "keep_going": false, "observed": [],
            });
            let header = json!({
                "format": "rvmt-trace", "version": 1, "model": { "sources": sources }, "diff": settings,
            });
            let ran =
                rvmt(["diff", "--repeat", &scratch.file("case.jsonl", format!("{header}\n"))]);
            assert_eq!(ran.status, 0, "{top}: {ran:?}");
        }
    }
}

#[test]
fn separate_calls_are_independent_and_each_state_draws_anew() {
    let scratch = Scratch::new();
    let trace = scratch.path("trace.jsonl");
    let share = |top: &str, name: &str| {
        let model = scratch.file("m.bip", model("", top));
        rvmt(["run", &model, "--threads=1", "--steps=1000", "--record", &trace]);
        assert_eq!(replayed(&trace).json()["steps"], 1000);
        lines(&trace).iter().filter(|line| line["fire"] == name).count()
    };
    assert_eq!(share("connector Differ x(a.p)", "x"), 1000);
    let both_fail = "connector Maybe x(a.p), y(b.p) connector Always z(c.p) priority r z:* < *:*";
    assert!((200..300).contains(&share(both_fail, "z")));
    assert!((200..300).contains(&share("connector Maybe x(a.p) connector Always z(c.p)", "x")));
}

#[test]
fn an_impure_function_is_called_once_in_a_state() {
    let top = "connector Flip high(a.p) connector Always low(a.q) priority r low:* < high:*";
    let (scratch, calls) = (Scratch::new(), AtomicI64::new(0));
    let model = rvmt::Model::parse(&model("", top)).unwrap();
    let run = model.run().steps(50).record(scratch.path("trace.jsonl"));
    let report = run.function("flip", || calls.fetch_add(1, Relaxed) % 2 == 0).execute().unwrap();
    assert_eq!((report.steps, calls.load(Relaxed)), (50, 50));
    replayed(&scratch.path("trace.jsonl"));
}

#[test]
fn a_guard_sees_what_a_busy_component_changes_outside_the_model() {
    let text = model("usleep(2000); open();", "connector Always x(a.p) connector Open y(b.q)");
    let model = rvmt::Model::parse(
        &text.replace("on p from s to s", "on p from s to t").replace("place s", "place s, t"),
    )
    .unwrap();
    for threads in [1, 2] {
        let is_open = AtomicBool::new(false);
        let run = model.run().threads(threads).steps(3);
        let run = run.function("open", || is_open.store(true, Relaxed));
        assert_eq!(run.function("is_open", || is_open.load(Relaxed)).execute().unwrap().steps, 3);
    }
}
