//! The explanation of a verdict on a log, or on a program's own witness: the records that caused it.

use rvmt_impl::monitor::keyed::{Violation, Waiting};
use std::fmt;

/// The most records at either end, and the most characters of a record or a name, that the text shows.
const SHOWN_RECORDS: usize = 5;
const SHOWN_CHARACTERS: usize = 300;

/// A line of a log, or a step of a program, as it is shown.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// Its step, from 0.
    pub step: u64,
    /// Its line in a file, from 1, if it has one.
    pub line: Option<u64>,
    /// What it says.
    pub text: String,
}

/// An instance of a property that is violated or still waiting. It prints as a few lines of text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The property's name.
    pub monitor: String,
    /// The instance's key, if there is an instance for each.
    pub key: Option<String>,
    /// The step at which the violation became known, or since which the instance has waited.
    pub step: u64,
    /// The records that caused it, the oldest first. For a violation the last is that of `step`.
    pub records: Vec<Record>,
    /// The name of the key.
    per: Option<String>,
    kind: FindingKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum FindingKind {
    Violated,
    Overdue,
    Waiting,
}

impl Finding {
    /// A violation that became known at the `last` record. `per` is the name of the key.
    pub fn violation(
        monitor: &str,
        per: Option<&str>,
        violation: Violation<Record>,
        last: Record,
    ) -> Finding {
        Finding {
            monitor: monitor.to_owned(),
            key: violation.key.map(String::from),
            step: violation.step,
            records: violation.causes.into_iter().chain([last]).collect(),
            per: per.map(str::to_owned),
            kind: if violation.is_overdue { FindingKind::Overdue } else { FindingKind::Violated },
        }
    }

    /// An instance that is still waiting.
    pub fn waiting(monitor: &str, per: Option<&str>, waiting: &Waiting<Record>) -> Finding {
        Finding {
            monitor: monitor.to_owned(),
            key: waiting.key.map(str::to_owned),
            step: waiting.since,
            records: waiting.causes.iter().copied().cloned().collect(),
            per: per.map(str::to_owned),
            kind: FindingKind::Waiting,
        }
    }

    fn write_heading(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (monitor, step) = (OneLine(&self.monitor), self.step);
        let key = self.key.as_ref().map_or(String::new(), |key| {
            format!(" for {} = {}", OneLine(self.per.as_deref().unwrap_or("key")), OneLine(key))
        });
        match self.kind {
            FindingKind::Violated => write!(out, "{monitor} is violated{key} at step {step}"),
            FindingKind::Overdue => {
                write!(out, "{monitor} is violated{key} at step {step}, when a deadline has passed")
            }
            FindingKind::Waiting => {
                write!(out, "{monitor} is still waiting{key}, since step {step}")
            }
        }
    }
}

impl Record {
    /// A record at a step, and perhaps on a line.
    pub fn new(step: u64, line: Option<u64>, text: String) -> Record {
        Record { step, line, text }
    }

    fn place(&self) -> (&'static str, u64) {
        self.line.map_or(("step", self.step), |line| ("line", line))
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_heading(out)?;
        let digits = self.records.last().map_or(0, |last| last.place().1.to_string().len());
        let hidden = SHOWN_RECORDS..self.records.len().saturating_sub(SHOWN_RECORDS);
        for (index, record) in self.records.iter().enumerate() {
            if hidden.len() < 2 || !hidden.contains(&index) {
                let (noun, number) = record.place();
                write!(out, "\n  {noun} {number:>digits$}  {}", OneLine(&record.text))?;
            } else if index == hidden.start {
                write!(out, "\n  and {} more", hidden.len())?;
            }
        }
        Ok(())
    }
}

/// Text from outside, cut short, on one line, and with nothing that a terminal would obey.
struct OneLine<'a>(&'a str);

impl fmt::Display for OneLine<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = String::new();
        let mut rest =
            self.0.lines().flat_map(|line| " ".chars().chain(line.trim().chars())).skip(1);
        for next in rest.by_ref().take(SHOWN_CHARACTERS) {
            match next.is_control() {
                true => shown.extend(next.escape_default()),
                false => shown.push(next),
            }
        }
        write!(out, "{shown}{}", if rest.next().is_some() { "..." } else { "" })
    }
}
