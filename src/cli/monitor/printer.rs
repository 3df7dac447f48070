//! Prints the verdicts on a log: each change as text, or all of them at the end as JSON.

use crate::cli::output::{Output, printable, unless_closed};
use crate::cli::status::Refusal;
use rvmt_spec::monitor::{Standing, Verdict};
use serde::{Serialize, Serializer};
use std::cell::RefCell;
use std::io::{self, BufWriter, Read, Stdout, Write};

pub struct Printer {
    json: bool,
    sink: RefCell<Sink>,
}

struct Sink {
    out: BufWriter<Stdout>,
    failure: Option<io::Error>,
    monitors: Vec<History>,
}

struct History {
    name: String,
    last: Option<Standing>,
    /// For JSON only: the verdict on each line before the last change.
    earlier: Vec<Verdict>,
}

impl Printer {
    pub fn new(output: Output) -> Printer {
        let sink = Sink { out: BufWriter::new(io::stdout()), failure: None, monitors: Vec::new() };
        Printer { json: output.json, sink: RefCell::new(sink) }
    }

    /// The same input, before each read of which all that is printed leaves the buffer.
    pub fn flushing_before(&self, input: impl Read) -> impl Read {
        Flushing { printer: self, input }
    }

    pub fn begin<'a>(&self, names: impl Iterator<Item = &'a str>) {
        let shown = |name: &str| match self.json {
            true => name.to_owned(),
            false => printable(name).replace('\n', " "),
        };
        let history = |name| History { name: shown(name), last: None, earlier: Vec::new() };
        self.sink.borrow_mut().monitors = names.map(history).collect();
    }

    pub fn change(&self, monitor: usize, standing: Standing) {
        let Sink { out, failure, monitors } = &mut *self.sink.borrow_mut();
        let History { name, last, earlier } = &mut monitors[monitor];
        let Standing { verdict, step } = standing;
        if !self.json {
            *failure =
                failure.take().or_else(|| writeln!(out, "step {step}: {name}: {verdict}").err());
        } else if let Some(last) = last {
            earlier.resize(step as usize, last.verdict);
        }
        *last = Some(standing);
    }

    /// Whether nothing more can be printed.
    pub fn is_closed(&self) -> bool {
        self.sink.borrow().failure.is_some()
    }

    pub fn end(&self, steps: u64, is_cut: bool) -> Result<(), Refusal> {
        let Sink { out, failure, monitors } = &mut *self.sink.borrow_mut();
        if failure.is_none() {
            let written = if self.json { write_json(out, monitors, steps, is_cut) } else { Ok(()) };
            *failure = written.and_then(|()| out.flush()).err();
        }
        unless_closed(failure.as_ref())
    }
}

struct Flushing<'a, R> {
    printer: &'a Printer,
    input: R,
}

impl<R: Read> Read for Flushing<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Sink { out, failure, .. } = &mut *self.printer.sink.borrow_mut();
        *failure = failure.take().or_else(|| out.flush().err());
        self.input.read(buffer)
    }
}

#[derive(Serialize)]
struct Report<'a> {
    verdicts: Worst<'a>,
    monitors: Vec<MonitorReport<'a>>,
    interrupted: bool,
}

#[derive(Serialize)]
struct MonitorReport<'a> {
    name: &'a str,
    verdict: Option<Word>,
    step: Option<u64>,
    verdicts: Worst<'a>,
}

/// The worst verdict of some monitors on each line.
struct Worst<'a> {
    monitors: &'a [History],
    lines: u64,
}

struct Word(Verdict);

fn write_json(
    out: &mut impl Write,
    all: &[History],
    lines: u64,
    interrupted: bool,
) -> io::Result<()> {
    let monitors = all.iter().map(|monitor| MonitorReport {
        name: &monitor.name,
        verdict: monitor.last.map(|last| Word(last.verdict)),
        step: monitor.last.map(|last| last.step),
        verdicts: Worst { monitors: std::slice::from_ref(monitor), lines },
    });
    let verdicts = Worst { monitors: all, lines };
    serde_json::to_writer(
        &mut *out,
        &Report { verdicts, monitors: monitors.collect(), interrupted },
    )?;
    writeln!(out)
}

impl Serialize for Worst<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((0..self.lines as usize).filter_map(|line| {
            let on_line =
                |it: &History| it.earlier.get(line).copied().or(it.last.map(|last| last.verdict));
            self.monitors.iter().filter_map(on_line).min().map(Word)
        }))
    }
}

impl Serialize for Word {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}
