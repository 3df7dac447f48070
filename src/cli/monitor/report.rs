//! The object that `--json` prints. Its lists are as long as the log, so it is never built in memory.

use super::history::{History, VERDICTS};
use super::printer::Out;
use super::running::Running;
use super::violations::entry;
use rvmt_lang::property::Log;
use serde_json::json;
use std::io::{self, Read, Write};

pub fn write(
    out: &mut Out,
    monitors: &[Running],
    mut violations: impl Read,
    log: &Log,
    steps: u64,
    is_cut: bool,
) -> io::Result<()> {
    let histories: Vec<&History> = monitors.iter().map(|monitor| &monitor.history).collect();
    write!(out, "{{\"verdicts\":")?;
    write_worst(out, &histories, steps as usize)?;
    write!(out, ",\"monitors\":")?;
    write_list(out, monitors.iter(), |out, monitor| {
        let (verdict, step) =
            monitor.standing().map(|it| (it.verdict.to_string(), it.step)).unzip();
        let (name, verdict, step) = (&monitor.json_name, json!(verdict), json!(step));
        write!(out, "{{\"name\":{name},\"verdict\":{verdict},\"step\":{step},\"verdicts\":")?;
        write_worst(out, &[&monitor.history], steps as usize)?;
        write!(out, "}}")
    })?;
    write!(out, ",\"interrupted\":{is_cut},\"violations\":[")?;
    io::copy(&mut violations, out)?;
    write!(out, "],\"waiting\":")?;
    let waiting = monitors.iter().flat_map(|monitor| {
        let waiting = monitor.waiting().into_iter();
        waiting.filter_map(|it| Some(entry(&monitor.json_name, it.key?, it.since)))
    });
    write_list(out, waiting, |out, entry| out.write_all(entry.as_bytes()))?;
    writeln!(out, ",\"skipped\":{}}}", log.skipped().map_or(0, |skipped| skipped.count))
}

fn write_list<T>(
    out: &mut Out,
    items: impl Iterator<Item = T>,
    write: impl Fn(&mut Out, T) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (index, item) in items.enumerate() {
        out.write_all(if index == 0 { b"" } else { b"," })?;
        write(out, item)?;
    }
    out.write_all(b"]")
}

/// The worst verdict of some monitors on each record, written in runs of equal ones.
fn write_worst(out: &mut Out, histories: &[&History], steps: usize) -> io::Result<()> {
    const LONGEST_RUN: usize = 256;
    let runs = VERDICTS.map(|verdict| format!(",\"{verdict}\"").repeat(LONGEST_RUN));
    let worst = |step| histories.iter().map(|history| history.verdict_on(step)).min();
    out.write_all(b"[")?;
    let mut start = 0;
    while let Some(verdict) = worst(start).filter(|_| start < steps) {
        let ends = histories.iter().map(|history| history.same_until(start));
        let end = ends.fold(steps.min(start + LONGEST_RUN), usize::min);
        let run = runs[verdict as usize].as_bytes();
        out.write_all(&run[usize::from(start == 0)..run.len() / LONGEST_RUN * (end - start)])?;
        start = end;
    }
    out.write_all(b"]")
}
