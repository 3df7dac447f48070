//! The engine's speed on other people's models, as a share of the hand-written loop's.

use crate::baselines;
use crate::measure::{Bench, Series, share};
use std::path::Path;

/// A model is timed if it takes this many steps and prints nothing.
const STEPS: u64 = 100_000;
/// A step with more participants counts as several.
const PARTICIPANTS: f64 = 10.0;

struct Case {
    name: String,
    file: String,
    root: Option<String>,
    generated: bool,
}

pub fn speed(bench: &Bench) {
    let Some(folder) = &bench.options.corpus else {
        return eprintln!("missing corpus: give --corpus to time its models");
    };
    let (mut generated, mut public) = (Vec::new(), Vec::new());
    for case in cases(&std::path::absolute(folder).expect("the path is not empty")) {
        let group = if case.generated { &mut generated } else { &mut public };
        group.extend(share_of_loop(bench, &case).map(|ratio| (ratio, case.name)));
    }
    for group in [&mut generated, &mut public] {
        assert!(!group.is_empty(), "the corpus lacks generated or public models that run");
        group.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    let count = generated.len();
    let mean = (generated.iter().map(|(ratio, _)| ratio.ln()).sum::<f64>() / count as f64).exp();
    let [mean, lowest, highest] = [mean, generated[0].0, generated[count - 1].0].map(share);
    println!(
        "| {count} generated models, share of the loop's speed: geometric mean and range \
        | {mean} ({lowest} to {highest}) | at least 1/20 |"
    );
    let (count, median) = (public.len(), share(public[public.len() / 2].0));
    println!("| {count} public models, share of the loop's speed: median | {median} |  |");
    let slowest: Vec<_> = public
        .iter()
        .take(5)
        .map(|(ratio, name)| format!("{} (`{name}`)", share(*ratio)))
        .collect();
    println!("| the slowest of them | {} | at least 1/50 |", slowest.join(", "));
}

fn cases(corpus: &Path) -> Vec<Case> {
    let mut cases = Vec::new();
    for dialect in ["bip2", "bip1"] {
        let list = corpus.join(dialect).join("cases.tsv");
        let text =
            std::fs::read_to_string(&list).unwrap_or_else(|error| panic!("{list:?}: {error}"));
        for line in text.lines().skip(1) {
            let (name, file, root, generated) = match line.split('\t').collect::<Vec<_>>()[..] {
                [folder, file, root, _, origin, _] => {
                    (folder, format!("{folder}/{file}"), Some(root), origin == "generated")
                }
                [file, _, _, _] => (file.trim_end_matches(".bip"), file.to_owned(), None, false),
                _ => panic!("{list:?} has an unknown kind of line: {line}"),
            };
            cases.push(Case {
                name: format!("{dialect}/{name}"),
                file: corpus.join(dialect).join(file).display().to_string(),
                root: root.map(|root| format!("--root={root}")),
                generated,
            });
        }
    }
    cases
}

fn share_of_loop(bench: &Bench, case: &Case) -> Option<f64> {
    let root = Vec::from_iter(case.root.as_deref());
    // The short run spares most models that print the long one.
    for steps in [100, STEPS] {
        let run = bench.try_run(&case.file, steps, &root);
        if run.json["end"] != "steps" || run.printed {
            return None;
        }
    }
    let steps = bench.steps_lasting(0.04, &case.file, &root);
    let runs = bench
        .interleave([bench.run(&case.file, 1, steps, &root), baselines::philosophers(2_000_000)]);
    let [ours, by_hand] = runs.map(|runs| Series::speed(&runs));
    let weight = if case.generated { 1.0 } else { weight(bench, &case.file, &root) };
    let ratio = weight * ours.over(&by_hand).median();
    eprintln!("{}: {}, where a step counts as {weight:.1}", case.name, share(ratio));
    Some(ratio)
}

/// How many steps one step counts as, on average. In a trace made on one thread, each participant
/// has a `done` line before the next `fire`.
fn weight(bench: &Bench, model: &str, root: &[&str]) -> f64 {
    let trace = bench.path("participants.jsonl");
    let run = bench.run(model, 1, 2_000, &[root, &["--record", &trace]].concat())();
    let text = std::fs::read_to_string(trace).expect("it was written");
    let steps = text.split("\n{\"fire\"").skip(1);
    let weight = |step: &str| (step.matches("\n{\"done\"").count() as f64 / PARTICIPANTS).max(1.0);
    steps.map(weight).sum::<f64>() / run.steps
}
