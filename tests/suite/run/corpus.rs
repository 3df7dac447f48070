//! Other people's models, run on several threads and replayed.

use crate::support::{Scratch, corpus, rvmt};

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn every_recorded_run_of_the_corpus_conforms() {
    let folder = corpus("bip2");
    let (cases, scratch) =
        (std::fs::read_to_string(folder.join("cases.tsv")).unwrap(), Scratch::new());
    let trace = scratch.path("trace.jsonl");
    for case in cases.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()) {
        let model = folder.join(case[0]).join(case[1]).display().to_string();
        for threads in ["1", "2", "4"] {
            let ran = rvmt([
                "run",
                &model,
                "--root",
                case[2],
                "--threads",
                threads,
                "--seed",
                threads,
                "--steps=100",
                "--record",
                &trace,
                "--json",
            ]);
            assert!(matches!(ran.status, 0 | 3), "{model}: {ran:?}");
            let replayed = rvmt(["replay", &trace, "--json"]).json();
            assert_eq!(
                (&replayed["conforms"], &replayed["steps"]),
                (&true.into(), &ran.json()["steps"]),
                "{model}: {replayed}"
            );
        }
    }
}
