//! The engine on timed models.

use crate::engine::{Model, one_thread};
use crate::measure::{Bench, Series, row};
use crate::models::{each, package};
use std::path::Path;

/// Each model with its size, and its target against the official engine.
const MODELS: [(&str, usize, Model, &str); 4] = [
    ("fischer", 4, |_| include_str!("../../models/fischer.bip").into(), "at least 10"),
    ("sensors", 8, sensors, ""),
    ("tasks", 8, tasks, ""),
    ("beacon", 4, beacon, ""),
];

pub fn write_models(folder: &Path) -> std::io::Result<()> {
    MODELS.iter().try_for_each(|(name, size, model, _)| {
        std::fs::write(folder.join(format!("{name}.bip")), model(*size))
    })
}

pub fn figures(bench: &Bench) {
    for (name, size, model, target) in MODELS {
        let [ours, official] = bench
            .interleave([one_thread(bench, name, size, model), bench.official(name)])
            .map(|runs| Series::speed(&runs));
        let millions = ours.map(|steps| steps / 1e6);
        row(&format!("`{name} {size}`, one thread"), &millions, " M steps/s", "");
        row("its speed over the official optimised engine's", &ours.over(&official), "×", target);
    }
    let [few, many] =
        bench.interleave([8, 1000].map(|size| one_thread(bench, "sensors", size, sensors)));
    let growth = Series::slowdown(&many, &few);
    row("Cost of a step, `sensors 1000` over `sensors 8`", &growth, "×", "at most 3");

    let model = bench.file("sensors.bip", &sensors(8));
    let [paced] = bench.interleave([bench.run(&model, 2, 1000, &["--real-time"])]);
    let used = Series::of(&paced, |run| 100.0 * run.cpu / run.wall);
    row("Use of one core by `sensors 8` in real time", &used, "%", "no spinning");
}

/// Sensors with periods of their own, each of which reports to a receiver within a millisecond.
fn sensors(count: usize) -> String {
    let types = "atom type Sensor(int period)
        clock x unit millisecond
        port Sync sample()
        export port Sync report()
        place idle, full
        initial to idle
        on sample from idle to full provided (x == period) eager do { x = 0; }
        on report from full to idle provided (x <= 1) delayable
        end
        atom type Receiver()
        data int reports
        export port Sync hear()
        place ready
        initial to ready do { reports = 0; }
        on hear from ready to ready do { reports = reports + 1; }
        end";
    let parts = |n| format!("component Sensor s{n}({})\ncomponent Receiver r{n}()\n", 10 + n);
    let link = |n| format!("connector Meet2 report{n}(s{n}.report, r{n}.hear)\n");
    package("sensors", types, &(each(count, parts) + &each(count, link)))
}

/// Periodic tasks that share a processor by a chain of priorities.
fn tasks(count: usize) -> String {
    let types = "atom type Task(int period)
        clock x, ran unit millisecond
        port Sync release()
        export port Sync start(), finish()
        place idle, waiting, running
        initial to idle
        on release from idle to waiting provided (x >= period) eager do { x = 0; }
        on start from waiting to running eager do { ran = 0; }
        on finish from running to idle provided (ran >= 1 && ran <= 2) delayable
        end
        atom type Processor()
        export port Sync take(), put()
        place free, used
        initial to free
        on take from free to used
        on put from used to free
        end";
    let task = |n| format!("component Task t{n}({})\n", 2 * count + n);
    let links = |n| {
        format!("connector Meet2 start{n}(t{n}.start, cpu.take), finish{n}(t{n}.finish, cpu.put)\n")
    };
    let rule = |n| format!("priority rank{n} start{}:* < start{n}:*\n", n + 1);
    let top = each(count, task) + &each(count, links) + &each(count - 1, rule);
    package("tasks", types, &format!("component Processor cpu()\n{top}"))
}

/// A broadcast to receivers that each rest for a time after hearing it.
fn beacon(count: usize) -> String {
    let (ends, names) =
        (each(count, |n| format!(", Sync r{n}")), each(count, |n| format!(" r{n}")));
    let types = format!(
        "connector type Cast(Sync s{ends}) define s'{names} end
        atom type Beacon()
        clock x unit millisecond
        export port Sync send()
        place ready
        initial to ready
        on send from ready to ready provided (x >= 2 && x <= 3) delayable do {{ x = 0; }}
        end
        atom type Receiver(int rest)
        clock x unit millisecond
        export port Sync hear()
        place ready
        initial to ready
        on hear from ready to ready provided (x >= rest) do {{ x = 0; }}
        end"
    );
    let receivers = each(count, |n| format!("component Receiver r{n}({})\n", 1 + 2 * n));
    let ports = each(count, |n| format!(", r{n}.hear"));
    let top = format!("component Beacon b()\n{receivers}connector Cast cast(b.send{ports})\n");
    package("beacon", &types, &top)
}
