//! The engine's speed, its use of threads, and its memory.

use crate::measure::{Bench, Series, Task, row};
use crate::{baselines, models};
use std::path::Path;

const STEPS: u64 = 10_000_000;

const READS_ALL_WORKERS: [&str; 2] = ["--invariant", "w0.jobs + w1.jobs + w2.jobs + w3.jobs >= 0"];

/// Each model with its size, and the targets for its share of the loop and against the official engine.
const MODELS: [(&str, usize, Model, [&str; 2]); 5] = [
    ("philo", 8, models::philo, ["at least 1/4", "at least 100"]),
    ("pipe", 8, models::pipe, ["at least 1/8", "about 30"]),
    ("desk", 8, models::desk, ["at least 1/14", "about 30"]),
    ("tree", 3, models::tree, ["at least 1/11", "about 30"]),
    ("cast", 16, models::cast, ["", ""]),
];

pub type Model = fn(usize) -> String;

pub fn write_models(folder: &Path) -> std::io::Result<()> {
    MODELS.iter().try_for_each(|(name, size, model, _)| {
        std::fs::write(folder.join(format!("{name}.bip")), model(*size))
    })
}

/// One thread on a model, for long enough to time it.
pub fn one_thread<'a>(bench: &'a Bench, name: &str, size: usize, model: Model) -> Task<'a> {
    let file = bench.file(&format!("{name}{size}.bip"), &model(size));
    bench.run(&file, 1, bench.steps_lasting(0.25, &file, &[]), &[])
}

pub fn speed(bench: &Bench) {
    for (name, size, model, [share, over_official]) in MODELS {
        let [ours, by_hand, official] = bench
            .interleave([
                one_thread(bench, name, size, model),
                baselines::philosophers(STEPS),
                bench.official(name),
            ])
            .map(|runs| Series::speed(&runs));
        let millions = |speed: &Series| speed.map(|steps| steps / 1e6);
        if name == "philo" {
            row(
                "A hand-written bit-mask loop for `philo 8`",
                &millions(&by_hand),
                " M steps/s",
                "",
            );
        }
        row(&format!("`{name} {size}`, one thread"), &millions(&ours), " M steps/s", "");
        println!(
            "| its share of the loop's speed | {} | {share} |",
            ours.over(&by_hand).as_share()
        );
        row(
            "its speed over the official optimised engine's",
            &ours.over(&official),
            "×",
            over_official,
        );
    }
    growth(bench);
}

/// How the cost of a step grows with the model.
fn growth(bench: &Bench) {
    let pairs: [(_, _, Model, _); 3] = [
        ("philo", [8, 10_000], models::philo, "at most 3"),
        ("desk", [8, 1000], models::desk, "at most 10"),
        ("tree", [3, 10], models::tree, "at most 3"),
    ];
    for (name, sizes @ [few, many], model, target) in pairs {
        let [small, large] =
            bench.interleave(sizes.map(|size| one_thread(bench, name, size, model)));
        let measure = format!("Cost of a step, `{name} {many}` over `{name} {few}`");
        row(&measure, &Series::slowdown(&large, &small), "×", target);
        if name == "philo" {
            let loading = Series::of(&large, |run| run.wall - run.seconds);
            row("Loading `philo 10000`", &loading, " s", "under 1");
        }
    }
    let [philo, cast] = bench.interleave([
        one_thread(bench, "philo", 8, models::philo),
        one_thread(bench, "cast", 64, models::cast),
    ]);
    row("Speed of `cast 64` over `philo 8`", &Series::slowdown(&philo, &cast), "×", "at least 0.1");
}

pub fn threads(bench: &Bench) {
    for (rounds, steps, target) in
        [(50_000, 10_000, "at least 1.9"), (5_000, 100_000, "at least 1.6")]
    {
        let farm = bench.file("farm.bip", &models::farm(&format!("burn({rounds})")));
        let on = |threads| bench.run(&farm, threads, steps, &READS_ALL_WORKERS);
        let bare = |threads| baselines::farm(threads, steps, rounds);
        let [one, two, eight, bare_one, bare_two] =
            bench.interleave([on(1), on(2), on(8), bare(1), bare(2)]);
        let step = 1e6 / Series::speed(&one).median();
        let name =
            format!("`farm {rounds}` ({step:.0} µs a step), monitored: two threads over one");
        row(&name, &Series::slowdown(&one, &two), "×", target);
        row("the same on bare threads", &Series::slowdown(&bare_one, &bare_two), "×", "");
        row("8 threads over 2", &Series::slowdown(&two, &eight), "×", "at least 0.9");
    }
    for (name, model, steps) in
        [("`philo 8`", models::philo(8), STEPS), ("`farm 10`", models::farm("burn(10)"), STEPS / 2)]
    {
        let model = bench.file("brief.bip", &model);
        let [one, two] =
            bench.interleave([1, 2].map(|threads| bench.run(&model, threads, steps, &[])));
        row(
            &format!("{name}: two threads over one"),
            &Series::slowdown(&one, &two),
            "×",
            "at least 0.9",
        );
    }
    let [sleeping] = bench.interleave([bench.run(
        &bench.file("sleep.bip", &models::farm("usleep(10000)")),
        8,
        200,
        &[],
    )]);
    row(
        "Use of one core while steps sleep 10 ms, 8 threads",
        &Series::of(&sleeping, |run| 100.0 * run.cpu / run.wall),
        "%",
        "no spinning",
    );
}

pub fn memory(bench: &Bench) {
    let philo = bench.file("philo.bip", &models::philo(8));
    let watched = ["--ltl", "G({p0.loc == eat} -> F {p1.loc == eat})"];
    let [short, long] =
        bench.interleave([STEPS, 10 * STEPS].map(|steps| bench.run(&philo, 2, steps, &watched)));
    let [short, long] = [short, long].map(|runs| Series::of(&runs, |run| run.megabytes));
    row("Memory of `philo 8` under an LTL monitor, 100 M steps", &long, " MB", "under 20");
    row("the same over 10 M steps", &long.over(&short), "×", "the same");
}
