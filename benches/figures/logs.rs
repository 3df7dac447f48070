//! `rvmt monitor`: its memory with many keys, and its speed beside Reelay's command.

use crate::measure::{Bench, Run, Series, Task, row};
use crate::patterns::{PATTERNS, Pattern};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

const LINES: usize = 1_000_000;
const KEYS: u64 = 1_000_000;
const OPEN_KEYS: u64 = 1000;
const ANSWERED: &str = r#"G({event == "req"} -> F[0,200ms] {event == "ack"})"#;

pub fn figures(bench: &Bench) {
    many_keys(bench);
    for bound in [10, 1000] {
        let figures = PATTERNS.each_ref().map(|pattern| beside_reelay(bench, pattern, bound));
        let [text, json, speed] =
            [0, 1, 2].map(|which| figures.iter().map(|it| it[which]).collect());
        let count = PATTERNS.len();
        let measure = format!(
            "Speed of `monitor` over that of Reelay, bounds of {bound}: median and range of {count} patterns"
        );
        row(&measure, &text, "×", "at least 2");
        row("the same with `--json`", &json, "×", "");
        row("Lines a second, without `--json`", &speed, " M", "");
    }
}

fn many_keys(bench: &Bench) {
    let log = bench.path("requests.jsonl");
    write_file(&log, write_requests);
    let arguments = ["monitor", "--per=id", "--time=ts", "--ltl", ANSWERED, &log];
    let [text, json] = bench.interleave([as_text(bench, &arguments), as_json(bench, &arguments)]);
    assert!(
        text[0].output.ends_with("violated for 1 key, 0 still waiting\n"),
        "{}",
        text[0].output
    );
    let megabytes = |runs: &[Run]| Series::of(runs, |run| run.megabytes);
    let measure = "Memory of `monitor --per` for a million keys, a thousand open at a time";
    row(measure, &megabytes(&text), " MB", "under 50 MB");
    row("the same with `--json`", &megabytes(&json), " MB", "under 50 MB");
    let speed = Series::of(&text, |run| 2.0 * KEYS as f64 / run.wall / 1e6);
    row("Lines a second on that log", &speed, " M", "");
}

/// A request every 0.1 ms, each answered after 0.1 s, except the one in the middle.
fn write_requests(out: &mut dyn Write) -> io::Result<()> {
    for tick in 0..KEYS + OPEN_KEYS {
        let (seconds, fraction) = (tick / 10_000, tick % 10_000);
        let stamp = format!("2025-01-01T00:{:02}:{:02}.{fraction:04}Z", seconds / 60, seconds % 60);
        let answered = tick.checked_sub(OPEN_KEYS).filter(|&key| key != KEYS / 2);
        for (event, key) in [("ack", answered), ("req", (tick < KEYS).then_some(tick))] {
            if let Some(id) = key.map(|key| key.wrapping_mul(0x9e37_79b9_7f4a_7c15)) {
                writeln!(
                    out,
                    r#"{{"ts":"{stamp}","level":"info","id":"{id:016x}","event":"{event}"}}"#
                )?;
            }
        }
    }
    Ok(())
}

/// The median ratios of speed as text and as JSON, and our millions of lines a second.
fn beside_reelay(bench: &Bench, pattern: &Pattern, bound: usize) -> [f64; 3] {
    let (log, condition, mut lines) = (bench.path("pattern.jsonl"), pattern.condition(bound), 0);
    let (formula, in_reelay) = (format!("G({condition})"), format!("historically({condition})"));
    write_file(&log, |out| pattern.write_log(out, bound, LINES).map(|count| lines = count));
    let arguments = ["monitor", "--ltl", &formula, &log];
    let peer = bench.peer(bench.options.reelay.as_deref(), "--reelay", &["-x", &in_reelay, &log]);
    let [text, json, reelay] =
        bench.interleave([as_text(bench, &arguments), as_json(bench, &arguments), peer]);
    // Both must find the one violation, on the last line.
    let last = lines - 1;
    assert!(
        text[0].output.contains(&format!("step {last}: {formula}: false")),
        "{}",
        text[0].output
    );
    let theirs = format!(r#"{{"time":{last},"value":false}}"#);
    assert!(bench.options.reelay.is_none() || reelay[0].output.contains(&theirs), "{formula}");
    let ratio = |ours: &[Run]| Series::ratio(&reelay, ours, |run| run.wall).median();
    [ratio(&text), ratio(&json), Series::of(&text, |run| lines as f64 / run.wall / 1e6).median()]
}

fn as_text<'a>(bench: &'a Bench, arguments: &[&str]) -> Task<'a> {
    bench.peer(Some(&bench.options.rvmt), "--rvmt", arguments)
}

/// The output is thrown away. Holding it here would add to the peak memory of later children.
fn as_json<'a>(bench: &'a Bench, arguments: &[&str]) -> Task<'a> {
    let rvmt = std::path::absolute(&bench.options.rvmt).expect("the path is not empty");
    let shell = ["-c", r#"exec "$0" "$@" --json >/dev/null"#, &rvmt.display().to_string()];
    bench.peer(Some(Path::new("/bin/sh")), "", &[&shell, arguments].concat())
}

fn write_file(path: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
    let mut out = BufWriter::new(File::create(path).expect("the folder is writable"));
    write(&mut out).and_then(|()| out.flush()).expect("the disk has room");
}
