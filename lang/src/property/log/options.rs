//! How to read a log.

use super::instance::Shard;
use std::str::FromStr;

/// The default reads a log as [`Log::new`](super::Log::new) does.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LogOptions {
    /// `None` finds it from the content.
    pub format: Option<Format>,
    /// Whether to skip and count the lines that are no records.
    pub skip_invalid: bool,
    /// `None` is `Absent` for a monitor that runs for each key, and `Keep` for any other.
    pub missing: Option<Missing>,
    /// The key whose time bounds count.
    pub time: Option<String>,
    /// The unit of that key, if it is a number and bounds have units.
    pub time_unit: Option<TimeUnit>,
    /// The key for each value of which a monitor runs, unless its file names another.
    pub per: Option<String>,
    /// Which of those values to check.
    pub shard: Option<Shard>,
}

/// The format of a log, which may also be compressed with gzip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One object on each line.
    JsonLines,
    /// Objects or arrays of objects, on any lines.
    Json,
    /// The Informal Trace Format of Apalache and Quint.
    Itf,
    Csv,
}

/// What it means that a record leaves a key out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Missing {
    /// The key keeps its last value. Reading one that has none is an error.
    Keep,
    /// The key has no value, and a test on it does not hold.
    Absent,
}

/// The unit of a time that is a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    Seconds,
    Milliseconds,
    Microseconds,
    Nanoseconds,
}

/// A text that is no value of an option.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected {0}")]
pub struct BadOption(pub(super) &'static str);

impl FromStr for Format {
    type Err = BadOption;

    fn from_str(text: &str) -> Result<Format, BadOption> {
        match text {
            "jsonl" | "ndjson" => Ok(Format::JsonLines),
            "json" => Ok(Format::Json),
            "itf" => Ok(Format::Itf),
            "csv" | "tsv" => Ok(Format::Csv),
            _ => Err(BadOption("jsonl, json, itf or csv")),
        }
    }
}

impl FromStr for Missing {
    type Err = BadOption;

    fn from_str(text: &str) -> Result<Missing, BadOption> {
        match text {
            "keep" => Ok(Missing::Keep),
            "absent" => Ok(Missing::Absent),
            _ => Err(BadOption("keep or absent")),
        }
    }
}

impl FromStr for TimeUnit {
    type Err = BadOption;

    fn from_str(text: &str) -> Result<TimeUnit, BadOption> {
        match text {
            "s" => Ok(TimeUnit::Seconds),
            "ms" => Ok(TimeUnit::Milliseconds),
            "us" | "µs" => Ok(TimeUnit::Microseconds),
            "ns" => Ok(TimeUnit::Nanoseconds),
            _ => Err(BadOption("s, ms, us or ns")),
        }
    }
}

impl FromStr for Shard {
    type Err = BadOption;

    fn from_str(text: &str) -> Result<Shard, BadOption> {
        let numbers = text.split_once('/');
        let shard = numbers.and_then(|(i, n)| Shard::new(i.parse().ok()?, n.parse().ok()?));
        shard.ok_or(BadOption("I/N, with I from 1 to N or from 0 to N - 1"))
    }
}
