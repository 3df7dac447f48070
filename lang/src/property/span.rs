//! Reads and prints instants and spans of time, exactly: `850ms`, `4.680375434s`.

use crate::bip::problem::Problem;
use rvmt_spec::model::{Float, Position, Value};
use rvmt_spec::monitor::{BoundKind, Time};
use rvmt_spec::timed::Interval;
use std::ops::Bound::{Excluded, Included, Unbounded};

/// In nanoseconds, the largest first. The first spelling of each is printed.
pub(super) const UNITS: [(&[&str], i128); 7] = [
    (&["d"], 86_400_000_000_000),
    (&["h"], 3_600_000_000_000),
    (&["min", "m"], 60_000_000_000),
    (&["s"], 1_000_000_000),
    (&["ms"], 1_000_000),
    (&["us", "µs", "μs"], 1_000),
    (&["ns"], 1),
];

/// What is wrong with the text of a span.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadSpan {
    #[error("is negative")]
    Negative,
    #[error("is not a number")]
    NoNumber,
    #[error("needs a unit: `ns`, `us`, `ms`, `s`, `min`, `h` or `d`")]
    NoUnit,
    #[error("has the unknown unit `{0}`")]
    UnknownUnit(String),
    #[error("has too many decimals")]
    TooFine,
    #[error("is too large")]
    TooLarge,
}

/// An instant or a span in `s`, `ms`, `us` or `ns`, whichever is the largest that it reaches.
pub fn print_span(span: Time) -> String {
    let fits = |size: i128| size <= Time::UNIT.0 && (span.0 == 0 || size <= span.0.abs());
    let (names, size) = UNITS.iter().find(|(_, size)| fits(*size)).expect("1ns fits");
    format!("{}{}", Time(span.0 * (Time::UNIT.0 / size)), names[0])
}

/// `[2ms, 5ms]`. A round bracket leaves its end out, as in `(2ms, inf)`.
pub fn print_interval(interval: Interval) -> String {
    let from = match interval.from {
        Included(start) => format!("[{}", print_span(start)),
        Excluded(start) => format!("({}", print_span(start)),
        Unbounded => "(-inf".into(),
    };
    match interval.to {
        Included(end) => format!("{from}, {}]", print_span(end)),
        Excluded(end) => format!("{from}, {})", print_span(end)),
        Unbounded => format!("{from}, inf)"),
    }
}

/// Reads a number with a unit, such as `10s` or `1.5ms`. Only 0 needs none.
pub fn read_span(text: &str) -> Result<Time, BadSpan> {
    match read(text.trim())? {
        (span, BoundKind::Number) if span.0 != 0 => Err(BadSpan::NoUnit),
        (span, _) => Ok(span),
    }
}

pub(crate) fn is_unit(word: &str) -> bool {
    UNITS.iter().any(|(names, _)| names.contains(&word))
}

/// The number for which a span stands in a comparison of clocks with these units.
pub(super) fn in_unit(text: &str, units: &[i64], at: Position) -> Result<Value, Problem> {
    let error = |cause: &str| Problem::new(at, format!("`{text}` {cause}"));
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
    let span = read_span(digits).map_err(|bad| error(&bad.to_string()))?;
    match units {
        [] => Err(error("has a unit, but it is not compared with a clock or with `time`")
            .help("write a plain number; only a model with clocks has time")),
        [unit, others @ ..] if others.iter().all(|other| other == unit) => {
            Ok(Value::Float(Float((sign * span.0) as f64 / *unit as f64)))
        }
        _ => Err(error("is compared with clocks of different units")
            .help("write plain numbers: a clock counts in its own unit, and `time` in seconds")),
    }
}

/// A number, perhaps with a unit.
pub(super) fn read(written: &str) -> Result<(Time, BoundKind), BadSpan> {
    let ends = |it: char| !(it.is_ascii_digit() || it == '.' || it == '_');
    let (number, unit) = written.split_at(written.find(ends).unwrap_or(written.len()));
    let digits = number.replace('_', "");
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    if whole.is_empty() || fraction.contains('.') {
        return Err(if unit.starts_with('-') { BadSpan::Negative } else { BadSpan::NoNumber });
    }
    let (kind, size) = match UNITS.iter().find(|(names, _)| names.contains(&unit.trim())) {
        Some(&(_, size)) => (BoundKind::Duration, size),
        None if unit.is_empty() => (BoundKind::Number, Time::UNIT.0),
        None => return Err(BadSpan::UnknownUnit(unit.trim().into())),
    };
    let fraction = billionths(fraction, size).ok_or(BadSpan::TooFine)?;
    let whole = whole.parse::<i128>().ok().and_then(|whole| whole.checked_mul(size));
    let span = whole.map(|whole| Time(whole.saturating_add(fraction)));
    Ok((span.filter(|&span| span <= Time::LIMIT).ok_or(BadSpan::TooLarge)?, kind))
}

/// What the digits after the point are worth in a unit of this size, if that is exact.
fn billionths(digits: &str, size: i128) -> Option<i128> {
    let digits = digits.trim_end_matches('0');
    let scale = 10_i128.checked_pow(digits.len().try_into().ok()?)?;
    let scaled =
        if digits.is_empty() { 0 } else { digits.parse::<i128>().ok()?.checked_mul(size)? };
    (scaled % scale == 0).then_some(scaled / scale)
}
