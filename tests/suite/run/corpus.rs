//! Other people's models, run on several threads and replayed.

use crate::support::{Scratch, bip2_models, replayed, rvmt};

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn every_recorded_run_of_the_corpus_conforms() {
    let scratch = Scratch::new();
    let trace = scratch.path("trace.jsonl");
    for (model, root) in bip2_models() {
        let model = model.display().to_string();
        let run = ["run", &model, "--root", &root, "--steps=100", "--record", &trace, "--json"];
        for threads in ["1", "2", "4"] {
            let ran = rvmt(run.iter().chain(&["--threads", threads, "--seed", threads]));
            assert!(matches!(ran.status, 0 | 3), "{model}: {ran:?}");
            assert_eq!(replayed(&trace).json()["steps"], ran.json()["steps"], "{model}");
        }
    }
}
