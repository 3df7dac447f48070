//! Runs of timed models, recorded and replayed by the command.

use crate::support::{Scratch, replayed, rvmt, timed_models};

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn every_timed_model_of_the_corpus_replays_on_any_number_of_threads() {
    let check = |model: &std::path::Path, root: &str, threads: &str| {
        let scratch = Scratch::new();
        let (model, trace) = (model.to_str().unwrap(), scratch.path("run.jsonl"));
        let options =
            ["--steps", "60", "--threads", threads, "--seed", threads, "--native", "--json"];
        let ran =
            rvmt([&["run", model, "--root", root, "--record", &trace], &options[..]].concat());
        assert_ne!(ran.status, 2, "{ran:?}");
        let (ran, replay) = (ran.json(), replayed(&trace).json());
        for field in ["steps", "end"] {
            assert_eq!(ran[field], replay[field], "{model} on {threads} threads");
        }
    };
    // Some of them sleep for seconds, so all run at once.
    std::thread::scope(|scope| {
        for (model, root) in timed_models() {
            for threads in ["1", "2", "4"] {
                let (model, root) = (model.clone(), root.clone());
                scope.spawn(move || check(&model, &root, threads));
            }
        }
    });
}

#[test]
fn a_timed_violation_shrinks_to_the_steps_that_it_needs() {
    let scratch = Scratch::new();
    let (long, short) = (scratch.path("long.jsonl"), scratch.path("short.jsonl"));
    let model = ["models/fischer_hasty.bip", "--monitor", "models/mutex.toml"];
    let ran =
        rvmt([&["run", "--seed", "1", "--threads", "1", "--record", &long], &model[..]].concat());
    assert_eq!(ran.status, 1, "{ran:?}");
    let report = rvmt(["replay", &long, "--shrink", &short, "--json"]).json();
    // Two processes request, write and enter.
    assert!(report["steps"].as_u64() > Some(6), "{report}");
    assert_eq!(replayed(&short).json()["violations"][0]["step"], 6, "{report}");
}

#[test]
fn a_run_past_the_greatest_bound_replays() {
    let scratch = Scratch::new();
    let model = super::model(
        "atom type A() clock x port Signal p() place s initial to s
           on p from s to s provided (x > 1.0e300) do { x = 0; } end
         compound type Top() component A a() end",
    );
    let (model, trace) = (scratch.file("m.bip", model), scratch.path("run.jsonl"));
    rvmt(["run", &model, "--steps", "500", "--record", &trace]);
    assert_eq!(replayed(&trace).json()["steps"], 500);
}
