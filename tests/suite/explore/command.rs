//! `rvmt explore`.

use crate::support::{self, Ran, Scratch, rvmt};
use serde_json::json;
use std::fs;

/// Philosophers who take one fork at a time. If all start on their left they can get stuck.
fn table(seats: usize, all_left_first: bool) -> String {
    let mut body = String::new();
    for seat in 0..seats {
        body += &format!("component Diner p{seat}() component Fork f{seat}()\n");
    }
    for seat in 0..seats {
        let next = (seat + 1) % seats;
        let (first, second) =
            if all_left_first || seat < next { (seat, next) } else { (next, seat) };
        body += &format!(
            "connector One sit{seat}(p{seat}.sit)
             connector Two first{seat}(p{seat}.first, f{first}.take)
             connector Two second{seat}(p{seat}.second, f{second}.take)
             connector Three leave{seat}(p{seat}.leave, f{first}.put, f{second}.put)\n"
        );
    }
    format!(
        "package table
         port type P()
         connector type One(P a) define a end
         connector type Two(P a, P b) define a b end
         connector type Three(P a, P b, P c) define a b c end
         atom type Fork() export port P take(), put() place free, used initial to free
           on take from free to used on put from used to free end
         atom type Diner() export port P sit(), first(), second(), leave()
           place away, seated, half, eating initial to away
           on sit from away to seated on first from seated to half
           on second from half to eating on leave from eating to away end
         compound type Top() {body} end end"
    )
}

/// One component that runs `action` in every step.
fn counter(declarations: &str, action: &str) -> String {
    format!(
        "package counter {declarations} port type P()
         atom type Counter() data int x data int y port P tick() place on_ initial to on_
           on tick from on_ to on_ do {{ {action} }} end
         compound type Top() component Counter c() end end"
    )
}

fn explore(model: &str, more: &[&str]) -> Ran {
    let scratch = Scratch::new();
    rvmt([&["explore", &scratch.file("model.bip", model), "--json"], more].concat())
}

fn counts(ran: &Ran) -> serde_json::Value {
    let report = ran.json();
    json!([
        ran.status,
        report["states"],
        report["transitions"],
        report["deadlocks"],
        report["complete"]
    ])
}

/// The exit status, and the number of steps, of a trace that conforms.
fn replayed(trace: &str) -> (i32, u64) {
    let ran = support::replayed(trace);
    (ran.status, ran.json()["steps"].as_u64().unwrap())
}

#[test]
fn the_counts_are_those_of_independent_tools() {
    let task = |semantics| rvmt(["explore", "models/task.bip", "--semantics", semantics, "--json"]);
    assert_eq!(counts(&task("global")), json!([0, 21_296, 50_578, 0, true]));
    assert_eq!(counts(&task("partial")), json!([0, 340_736, 1_038_180, 0, true]));
    assert_eq!(counts(&explore(&table(8, false), &[])), json!([0, 24_126, 158_929, 0, true]));
}

#[test]
fn task_violates_phi5_in_nine_steps_and_the_balanced_variant_never() {
    let scratch = Scratch::new();
    let trace = scratch.path("shortest.jsonl");
    let with_phi5 = |model, semantics| {
        rvmt([
            "explore",
            model,
            "--monitor",
            "models/phi5.toml",
            "--semantics",
            semantics,
            "--record",
            &trace,
            "--json",
        ])
    };
    for semantics in ["global", "partial"] {
        let ran = with_phi5("models/task.bip", semantics);
        assert_eq!((ran.status, &ran.json()["monitors"][0]["step"]), (1, &json!(9)));
        assert_eq!(replayed(&trace), (1, 9));
    }
    let ran = with_phi5("models/task_balanced.bip", "global");
    assert_eq!((ran.status, &ran.json()["monitors"][0]["violated"]), (0, &json!(false)));
}

#[test]
fn every_kind_of_finding_has_a_trace_that_replays() {
    let scratch = Scratch::new();
    let folder = scratch.path("found");
    let stuck = explore(&table(3, true), &["--record-all", &folder]);
    assert_eq!((stuck.status, &stuck.json()["deadlocks"]), (0, &json!(1)));
    assert_eq!(replayed(&format!("{folder}/deadlock.jsonl")), (0, 6));

    let dividing = counter("", "x = x + 1; y = 6 / (4 - x);");
    let failing = explore(
        &dividing,
        &["--invariant", "c.x < 9", "--invariant", "c.y < 6", "--record-all", &folder],
    );
    assert_eq!(failing.status, 1);
    assert_eq!(replayed(&format!("{folder}/violation-2.jsonl")), (1, 3));
    assert_eq!(replayed(&format!("{folder}/error.jsonl")).1, 4);

    let alone = explore(&dividing, &["--semantics", "partial"]);
    assert_eq!(alone.status, 3);
    assert!(
        alone.json()["counterexamples"][0]["message"]
            .as_str()
            .unwrap()
            .contains("division by zero")
    );
}

#[test]
fn a_search_that_is_cut_short_is_inconclusive() {
    let scratch = Scratch::new();
    let (endless, aut) = (counter("", "x = x + 1;"), scratch.path("space.aut"));
    let bounded =
        explore(&endless, &["--max-states", "100", "--invariant", "c.x >= 0", "--aut", &aut]);
    assert_eq!(counts(&bounded), json!([4, 100, 99, 0, false]));
    assert_eq!(bounded.json()["monitors"][0]["violated"], json!(null));
    assert!(!fs::exists(&aut).unwrap());

    let starved = explore(&endless, &["--max-memory", "1"]);
    assert_eq!((starved.status, &starved.json()["end"]), (4, &json!("max-memory")));

    let cyclic = counter("", "x = (x + 1) % 100;");
    assert_eq!(counts(&explore(&cyclic, &["--max-states", "100"])), json!([0, 100, 100, 0, true]));
}

#[test]
fn the_two_semantics_are_weakly_but_not_strongly_bisimilar() {
    let scratch = Scratch::new();
    let [global, partial] = ["global", "partial"].map(|semantics| {
        let aut = scratch.path(semantics);
        assert_eq!(explore(&table(3, true), &["--semantics", semantics, "--aut", &aut]).status, 0);
        aut
    });
    let compare = |kind| rvmt(["compare", &global, &partial, "--equivalence", kind]).status;
    assert_eq!(["strong", "weak"].map(compare), [1, 0]);
}

#[test]
fn inputs_are_refused_by_name() {
    for (declarations, name) in [("", "rand"), ("extern function int sensor()", "sensor")] {
        let ran = explore(&counter(declarations, &format!("x = {name}();")), &[]);
        ran.assert_refused(&format!("`{name}`"));
    }
}

#[test]
fn printing_and_waiting_do_nothing() {
    let scratch = Scratch::new();
    let trace = scratch.path("trace.jsonl");
    let noisy = counter(
        "extern function int printf(string, int)",
        "y = printf(\"noise %d\", x); sleep(1000); x = x + 1;",
    );
    let ran = explore(&noisy, &["--invariant", "c.x < 3", "--record", &trace]);
    assert_eq!((ran.status, ran.stderr.as_str()), (1, ""));
    assert_eq!(replayed(&trace), (1, 3));
}

#[test]
fn states_of_many_words_are_counted_alike() {
    // Within two steps: nothing, one sitting, two sitting, or one holding a fork.
    let seats = 40;
    let near = 1 + seats + seats * (seats - 1) / 2 + seats;
    let depth = |states: usize| {
        explore(&table(seats, true), &["--max-states", &states.to_string()]).json()["depth"].clone()
    };
    assert_eq!([depth(near), depth(near + 1)], [2, 3]);
}
