//! The object that `--json` prints. Its lists are as long as the log, so it is never built in memory.

use super::history::{History, VERDICTS};
use super::printer::Out;
use super::running::Running;
use itertools::Itertools;
use rvmt_lang::property::Log;
use serde_json::json;
use std::io::{self, Write};

pub fn write(
    out: &mut Out,
    monitors: &[Running],
    log: &Log,
    steps: u64,
    is_cut: bool,
) -> io::Result<()> {
    let histories: Vec<&History> = monitors.iter().map(|monitor| &monitor.history).collect();
    let names: Vec<_> = monitors.iter().map(|monitor| json!(monitor.name()).to_string()).collect();
    write!(out, "{{\"verdicts\":")?;
    write_worst(out, &histories, steps as usize)?;
    write!(out, ",\"monitors\":")?;
    write_list(out, monitors.iter().zip(&names), |out, (monitor, name)| {
        let (verdict, step) =
            monitor.standing().map(|it| (it.verdict.to_string(), it.step)).unzip();
        let (verdict, step) = (json!(verdict), json!(step));
        write!(out, "{{\"name\":{name},\"verdict\":{verdict},\"step\":{step},\"verdicts\":")?;
        write_worst(out, &[&monitor.history], steps as usize)?;
        write!(out, "}}")
    })?;
    let write_entry = |out: &mut Out, (step, monitor, key): (u64, usize, &str)| {
        write!(out, "{{\"monitor\":{},\"key\":{key},\"step\":{step}}}", names[monitor])
    };
    write!(out, ",\"interrupted\":{is_cut},\"violations\":")?;
    let violations = histories.iter().enumerate().map(|(monitor, history)| {
        history.violations().map(move |(step, key)| (step, monitor, key))
    });
    write_list(out, violations.kmerge(), write_entry)?;
    write!(out, ",\"waiting\":")?;
    let waiting = monitors.iter().enumerate().flat_map(|(index, monitor)| {
        monitor.waiting().into_iter().filter_map(move |it| Some((it.since, index, it.key?)))
    });
    write_list(out, waiting, write_entry)?;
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
        let limit = steps.min(start + LONGEST_RUN);
        let end = (start + 1..limit).find(|&step| worst(step) != Some(verdict)).unwrap_or(limit);
        let run = runs[verdict as usize].as_bytes();
        out.write_all(&run[usize::from(start == 0)..run.len() / LONGEST_RUN * (end - start)])?;
        start = end;
    }
    out.write_all(b"]")
}
