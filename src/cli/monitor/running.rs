//! One property as it reads a log, and the text that it prints.

use super::history::History;
use super::printer::Printer;
use super::violations::Violations;
use crate::cli::output::{Output, counted, printable};
use crate::cli::status::{Refusal, Status};
use rvmt_impl::monitor::LogError;
use rvmt_impl::monitor::keyed::Waiting;
use rvmt_lang::property::{Log, LogOptions, Parsed, Reading, describe_any};
use rvmt_run::LogWatch;
use rvmt_run::explanation::{Finding, Record};
use rvmt_spec::id::VarId;
use rvmt_spec::monitor::{AnyProperty, MonitorError, Standing, Verdict};
use std::io::Write;

pub struct Running<'a> {
    pub property: &'a AnyProperty<VarId>,
    pub per: Option<&'a str>,
    /// Its name on one line of a terminal.
    title: String,
    pub json_name: String,
    watch: LogWatch<'a, Record>,
    verdict: Option<Verdict>,
    violations: u64,
    is_json: bool,
    /// Whether the lines behind a verdict are shown. Without a key or a bound, its step says enough.
    shows_lines: bool,
    /// Filled only for JSON.
    pub history: History,
}

impl<'a> Running<'a> {
    pub fn new(
        index: usize,
        parsed: &'a Parsed<VarId>,
        log: &Log,
        options: &LogOptions,
        output: Output,
    ) -> Result<Self, Refusal> {
        let (property, per) = (&parsed.property, parsed.per.as_deref());
        let refusal =
            |cause: &str| Refusal::new(format!("monitor `{}`: {cause}", brief(&property.name)));
        if options.shard.is_some() && per.is_none() {
            return Err(refusal("--shard splits keys, but it has none; name one with --per"));
        }
        let watch = LogWatch::new(index, parsed, log, options);
        Ok(Running {
            property,
            per,
            title: printable(&property.name).replace('\n', " "),
            json_name: serde_json::Value::from(&*property.name).to_string(),
            watch: watch.map_err(|error| refusal(&error.to_string()))?,
            verdict: None,
            violations: 0,
            is_json: output.json,
            shows_lines: !output.json && (per.is_some() || property.logic.unbounded().is_none()),
            history: History::default(),
        })
    }

    pub fn name(&self) -> &str {
        &self.property.name
    }

    pub fn reading<'l, 'b>(&self, log: &'l Log<'b>) -> Reading<'l, 'b> {
        self.watch.reading(log)
    }

    pub fn has_read(&self) -> bool {
        self.watch.instances.has_read()
    }

    pub fn standing(&self) -> Option<Standing> {
        self.watch.standing()
    }

    pub fn is_violated(&self) -> bool {
        self.verdict == Some(Verdict::False)
    }

    pub fn waiting(&self) -> Vec<Waiting<'_, Record>> {
        self.watch.instances.waiting()
    }

    /// Reads the log's last record, and prints or remembers what comes of it.
    #[inline]
    pub fn read(
        &mut self,
        step: u64,
        log: &Log,
        printer: &Printer,
        listed: &mut Violations,
    ) -> Result<(), Refusal> {
        let verdict = self.watch.step(step, log, || record(step, log, self.shows_lines));
        let verdict = verdict.map_err(|error| self.explain(&error, log))?;
        if verdict != self.verdict {
            self.change(verdict, step, printer);
        }
        if self.watch.instances.has_violations() {
            self.take_violations(step, log, printer, listed)?;
        }
        Ok(())
    }

    /// The verdict of a monitor with a key, unless that was `false`, and what is still waiting.
    pub fn print_end(&self, printer: &Printer) {
        if let (Some(_), Some(standing), false) = (self.per, self.standing(), self.is_violated()) {
            self.print_standing(standing, printer);
        }
        let (title, waiting) = (brief(&self.title), self.waiting());
        let is_shown = |it: &&Waiting<_>| it.key.is_some() || !it.causes.is_empty();
        for waiting in waiting.iter().filter(|_| self.shows_lines).filter(is_shown) {
            printer.print(|out| writeln!(out, "{}", Finding::waiting(&title, self.per, waiting)));
        }
        if self.per.is_some() && (self.violations > 0 || !waiting.is_empty()) {
            let (violated, waiting) = (counted(self.violations, "key"), waiting.len());
            printer.print(|out| {
                writeln!(out, "{title}: violated for {violated}, {waiting} still waiting")
            });
        }
    }

    /// The worst verdict of many keys changes too often to be worth reading.
    #[inline(never)]
    fn change(&mut self, verdict: Option<Verdict>, step: u64, printer: &Printer) {
        self.verdict = verdict;
        let Some(standing) = verdict.map(|verdict| Standing { verdict, step }) else { return };
        if self.is_json {
            self.history.change(standing);
        } else if self.per.is_none() || self.is_violated() {
            self.print_standing(standing, printer);
        }
    }

    fn print_standing(&self, Standing { verdict, step }: Standing, printer: &Printer) {
        printer.print(|out| writeln!(out, "step {step}: {}: {verdict}", self.title));
    }

    #[inline(never)]
    fn take_violations(
        &mut self,
        step: u64,
        log: &Log,
        printer: &Printer,
        listed: &mut Violations,
    ) -> Result<(), Refusal> {
        for violation in self.watch.instances.take_violations() {
            self.violations += 1;
            if self.is_json {
                listed.add(
                    &self.json_name,
                    violation.key.as_deref().unwrap_or("null"),
                    violation.step,
                )?;
            } else if self.shows_lines {
                let last = record(step, log, true);
                let finding = Finding::violation(&brief(&self.title), self.per, violation, last);
                printer.print(|out| writeln!(out, "{finding}"));
            }
        }
        Ok(())
    }

    #[cold]
    fn explain(&self, error: &LogError, log: &Log) -> Refusal {
        let diagnostic = match error {
            LogError::NoValue(input) => self.reading(log).missing(*input, self.property),
            LogError::Event(event, cause) => {
                let (name, event) = (brief(self.name()), &self.property.events[*event].name);
                log.diagnostic(format!("monitor `{name}`: {cause} in the event `{event}`"))
            }
            LogError::Logic(error) => log.diagnostic(describe_any(error, self.property)),
        };
        let is_limit = *error == LogError::Logic(MonitorError::TooLarge);
        let status = if is_limit { Status::Inconclusive } else { Status::BadInput };
        Refusal { status, message: diagnostic.to_string() }
    }
}

/// More of a long line than this would not be shown, and so is not kept.
fn record(step: u64, log: &Log, has_text: bool) -> Record {
    const LONGEST: usize = 1000;
    let text = if has_text { log.text() } else { "".into() };
    Record::new(step, Some(log.line()), text[..text.floor_char_boundary(LONGEST)].into())
}

/// A formula is its own name, and may be very long.
pub fn brief(name: &str) -> String {
    const LONGEST: usize = 100;
    name.char_indices().nth(LONGEST).map_or(name.into(), |(end, _)| format!("{}...", &name[..end]))
}
