//! The cost of monitoring.

use crate::measure::{Bench, Run, Series, row};
use crate::models::{bundled, case_study};
use crate::plot::{self, Panel};

/// About 100 µs of `burn`.
const WORK: u64 = 60_000;
const THREADS: [usize; 7] = [1, 2, 3, 4, 6, 8, 10];

/// Each system with its monitors, which hold, and the steps of one run.
const CASE_STUDIES: [(&str, &[&str], u64); 4] = [
    ("task_balanced", &["phi5.toml"], 8_000),
    ("reader_writer_v1", &["phi3.toml"], 2_000),
    ("reader_writer_v2", &["phi4.toml"], 2_000),
    ("demosaicing", &["phi1.toml", "phi2.toml"], 3_000),
];

fn overhead(monitored: &[Run], plain: &[Run]) -> Series {
    Series::slowdown(monitored, plain).map(|ratio| 100.0 * (ratio - 1.0))
}

pub fn brief_steps(bench: &Bench) {
    let invariant = ["--invariant", "worker1.x + worker2.x + worker3.x >= 0"];
    for rounds in [0, 100, 1_000, 10_000] {
        let (cost, step) = cost_on_one_thread(bench, &case_study("task", rounds), &invariant);
        let measure = format!(
            "Cost of monitoring `task {rounds}` ({step:.2} µs a step) with an invariant over all workers"
        );
        row(&measure, &cost, "%", if rounds == 0 { "at most 30%" } else { "" });
    }
    let phi5 = ["--monitor", &bundled("phi5.toml")];
    let (cost, _) = cost_on_one_thread(bench, &case_study("task_balanced", 0), &phi5);
    row("Cost of φ5, which reads every step, on the balanced `task 0`", &cost, "%", "");
    recording(bench);
}

/// The cost of a monitor in per cent, and the microseconds that a step takes without it.
fn cost_on_one_thread(bench: &Bench, model: &str, monitor: &[&str]) -> (Series, f64) {
    let model = bench.file("task.bip", model);
    let steps = bench.steps_lasting(0.3, &model, &[]);
    let [plain, monitored] =
        bench.interleave([&[], monitor].map(|more| bench.run(&model, 1, steps, more)));
    (overhead(&monitored, &plain), 1e6 / Series::speed(&plain).median())
}

fn recording(bench: &Bench) {
    let (model, trace) = (bench.file("task.bip", &case_study("task", 0)), bench.path("task.jsonl"));
    let [plain, record] =
        [&[][..], &["--record", &trace]].map(|more| bench.run(&model, 1, 3_000_000, more));
    // Otherwise each run would also pay for emptying the file of the run before.
    let record_anew = Box::new(|| {
        let run = record();
        std::fs::remove_file(&trace).expect("it was written");
        run
    });
    let [plain, recorded] = bench.interleave([plain, record_anew]);
    let ratio = |figure| Series::ratio(&recorded, &plain, figure);
    row(
        "Time of `task 0` with `--record` over that without",
        &ratio(|run| run.wall),
        "×",
        "at most 3",
    );
    row("the same in CPU time", &ratio(|run| run.cpu), "×", "");
}

pub fn case_studies(bench: &Bench) {
    println!(
        "\n| System | Threads | Unmonitored | Cost of monitoring (target: at most 2%) | With `--snapshot` |\n|---|---|---|---|---|"
    );
    let mut panels = Vec::new();
    for (name, monitors, steps) in CASE_STUDIES {
        let model = bench.file(&format!("{name}.bip"), &case_study(name, WORK));
        let monitors: Vec<_> = monitors.iter().map(|monitor| bundled(monitor)).collect();
        let watched: Vec<&str> =
            monitors.iter().flat_map(|monitor| ["--monitor", monitor]).collect();
        let stopped = [&watched[..], &["--snapshot"]].concat();
        let mut panel = Panel { name, points: Vec::new() };
        for threads in THREADS {
            let runs =
                [&[][..], &watched, &stopped].map(|more| bench.run(&model, threads, steps, more));
            let [plain, monitored, snapshot] = bench.interleave(runs);
            let costs = [overhead(&monitored, &plain), overhead(&snapshot, &plain)];
            let milliseconds = Series::of(&plain, |run| run.seconds * 1e3).show(" ms");
            println!(
                "| {name} | {threads} | {milliseconds} | {} | {} |",
                costs[0].show("%"),
                costs[1].show("%")
            );
            panel.points.push((threads, costs.map(|cost| cost.median())));
        }
        panels.push(panel);
    }
    if let Some(path) = &bench.options.plot {
        std::fs::write(path, plot::svg(&panels)).expect("the plot's path is writable");
    }
}
