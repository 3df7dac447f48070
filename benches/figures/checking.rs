//! `explore`, `reduce` and `replay`.

use crate::measure::{Bench, Series, row};
use crate::models;
use std::fmt::Write;

pub fn explore(bench: &Bench) {
    let table = bench.file("table.bip", &models::table(12));
    let on = |threads| bench.rvmt(&["explore", &table, "--semantics=global", "--threads", threads]);
    let verifier = bench.options.spin.as_deref();
    let [one, two, spin] =
        bench.interleave([on("1"), on("2"), bench.peer(verifier, "--spin", &[])]);
    let states = &one[0].json["states"];
    assert!(
        verifier.is_none() || spin[0].output.contains(&format!("{states} states, stored")),
        "Spin finds other states"
    );
    let millions = states.as_f64().expect("a count") / 1e6;
    let speed = Series::of(&one, |run| millions / run.wall);
    row("`explore` on `table 12`, one thread", &speed, " M states/s", "");
    row(
        "its speed over Spin's, breadth first",
        &Series::ratio(&spin, &one, |run| run.wall),
        "×",
        "",
    );
    row("two threads over one", &Series::ratio(&one, &two, |run| run.wall), "×", "");
    row("its memory", &Series::of(&one, |run| run.megabytes), " MB", "");
    let memory = Series::ratio(&one, &spin, |run| run.megabytes);
    row("its memory over Spin's", &memory, "×", "at most 0.5");
}

pub fn reduce(bench: &Bench) {
    let table = bench.path("table.aut");
    bench.rvmt(&[
        "explore",
        &bench.file("table.bip", &models::table(10)),
        "--semantics",
        "global",
        "--aut",
        &table,
    ])();
    let systems = [
        (
            "`table 10`, only `put` visible",
            hide_all_but("put", &std::fs::read_to_string(table).expect("it was written")),
        ),
        ("a random LTS, a fifth hidden", random_lts(250_000, 1_000_000)),
    ];
    for (name, text) in systems {
        let transitions = (text.lines().count() - 1) as f64 / 1e6;
        let file = bench.file("system.aut", &text);
        for equivalence in ["weak", "branching"] {
            let [ours] =
                bench.interleave([bench.rvmt(&["reduce", &file, "--equivalence", equivalence])]);
            // merc takes up to half a minute, so it runs only once.
            let merc = bench.peer(bench.options.merc.as_deref(), "--merc", &[equivalence, &file])();
            assert!(
                bench.options.merc.is_none() || ours[0].json["classes"] == merc.json["classes"],
                "merc finds other classes"
            );
            let measure =
                format!("`reduce`, {equivalence}, {name}, {transitions:.1} M transitions");
            row(&measure, &Series::of(&ours, |run| run.wall), " s", "");
            // Our time includes reading the file, and merc's does not.
            let ratio = Series::of(&ours, |run| merc.seconds / run.wall);
            row("its speed over merc's", &ratio, "×", "at least 1");
        }
    }
}

pub fn replay(bench: &Bench) {
    let model = bench.file("task.bip", &models::case_study("task_balanced", 0));
    let record = |name: &str, steps| {
        let trace = bench.path(name);
        bench.run(
            &model,
            1,
            steps,
            &["--monitor", &models::bundled("phi5.toml"), "--record", &trace],
        )();
        let lines = std::io::BufRead::lines(std::io::BufReader::new(
            std::fs::File::open(&trace).expect("it was written"),
        ));
        (bench.rvmt(&["replay", &trace]), lines.count() as f64 / 1e3)
    };
    let [(short, few), (long, many)] =
        [record("short.jsonl", 100_000), record("long.jsonl", 1_000_000)];
    let [short, long] = bench.interleave([short, long]);
    assert_eq!(long[0].json["conforms"], true);
    let rate = Series::of(&long, |run| many / run.wall);
    row("`replay` of Task with φ5, a million steps", &rate, " k events/s", "100 k");
    row(
        "that rate over the rate on a tenth of the steps",
        &rate.over(&Series::of(&short, |run| few / run.wall)),
        "×",
        "linear time",
    );
    row(
        "its memory over that on a tenth of the steps",
        &Series::ratio(&long, &short, |run| run.megabytes),
        "×",
        "flat",
    );
}

fn hide_all_but(prefix: &str, aut: &str) -> String {
    let hide = |line: &str| match line.split('"').collect::<Vec<_>>()[..] {
        [from, label, to] if !label.starts_with(prefix) => format!("{from}\"tau\"{to}\n"),
        _ => format!("{line}\n"),
    };
    aut.lines().map(hide).collect()
}

/// A ring through all states, so that each is reachable, and random transitions beside it.
fn random_lts(states: usize, transitions: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = format!("des (0, {transitions}, {states})\n");
    for index in 0..transitions {
        let (from, to) = if index < states {
            (index, (index + 1) % states)
        } else {
            (random.usize(..states), random.usize(..states))
        };
        let label = ["tau", "a", "b", "c", "d"][random.usize(..5)];
        writeln!(text, "({from},\"{label}\",{to})").expect("a string takes any text");
    }
    text
}
