//! Reads and prints the bounds of temporal operators: `[2,5]`, `[:200ms]`, `<=5`.

use super::passage::Passage;
use super::span::{self, BadSpan, UNITS};
use crate::source::Diagnostic;
use rvmt_spec::monitor::{BoundKind, Clock, Interval, Time};

type Result<T> = std::result::Result<T, Diagnostic>;

const FORMS: &str = "write `[2,5]`, `[:5]`, `[2:]` or `<=5`; both ends are included";

const WHERE_TIME_IS: &str = "give a number of steps; only a model with clocks has time, \
    and a log with `rvmt monitor --time KEY`";

/// The bounds of one formula.
pub(super) struct Bounds {
    clock: Clock,
    /// Whether a bound with a unit counts a model's time, while the others count steps.
    is_timed: bool,
    /// That of the bounds so far.
    pub kind: Option<BoundKind>,
}

/// Whether the text after an operator starts with a bound, rightly written or not.
pub(super) fn follows(text: &str) -> bool {
    let text = text.trim_start();
    let is_number = |rest: &str| rest.trim_start().starts_with(|it: char| it.is_ascii_digit());
    text.starts_with('[') && !text.starts_with("[]")
        || ["<=", "≤", ">=", "≥", "<", ">"]
            .iter()
            .any(|it| text.strip_prefix(it).is_some_and(is_number))
}

/// The bound as it follows its operator.
pub(super) fn print(interval: Interval, kind: Option<BoundKind>) -> String {
    let end = |time: Time| match UNITS.iter().find(|(_, size)| time.0 % size == 0) {
        Some((names, size)) if kind == Some(BoundKind::Duration) && time.0 != 0 => {
            format!("{}{}", time.0 / size, names[0])
        }
        _ => time.to_string(),
    };
    match interval.to {
        _ if interval == Interval::ALL => String::new(),
        // Without any unit, it would count steps.
        Some(Time(0)) if kind == Some(BoundKind::Duration) => "[0,0s]".into(),
        Some(to) => format!("[{},{}]", end(interval.from), end(to)),
        None => format!("[{}:]", end(interval.from)),
    }
}

impl Bounds {
    pub(super) fn new(clock: Clock, is_timed: bool) -> Bounds {
        Bounds { clock, is_timed, kind: None }
    }

    /// The bound that [`follows`] an operator, and the text after it.
    pub(super) fn split<'a>(&mut self, text: Passage<'a>) -> Result<(Interval, Passage<'a>)> {
        let text = text.trimmed();
        let (interval, length) =
            if text.text.starts_with('[') { self.bracketed(text) } else { self.compared(text) }?;
        Ok((interval, text.part(length..text.text.len())))
    }

    fn bracketed(&mut self, text: Passage) -> Result<(Interval, usize)> {
        let close =
            text.text.find([']', ')', '(', '{']).filter(|&at| text.text[at..].starts_with(']'));
        let close = close.ok_or_else(|| text.error("this `[` is not closed").with_help(FORMS))?;
        let (inside, written) = (text.part(1..close), &text.text[..=close]);
        let separator =
            [",", ":", ".."].iter().find_map(|it| Some((inside.text.find(it)?, it.len())));
        let Some((cut, width)) = separator else {
            return Err(text
                .error(format!("the bound `{written}` needs two ends"))
                .with_help(FORMS));
        };
        let (from, to) = (inside.part(0..cut), inside.part(cut + width..inside.text.len()));
        let (from, to) = (from.trimmed(), to.trimmed());
        if from.text.is_empty() && to.text.is_empty() {
            return Err(text
                .error(format!("the bound `{written}` has no number"))
                .with_help(FORMS));
        }
        let from = if from.text.is_empty() { Time(0) } else { self.span(from)? };
        let to = if ["", "inf", "∞"].contains(&to.text) { None } else { Some(self.span(to)?) };
        if to.is_some_and(|to| to < from) {
            let cause = format!("the bound `{written}` is empty: it ends before it starts");
            return Err(text.error(cause).with_help("write the smaller end first"));
        }
        Ok((Interval { from, to }, close + 1))
    }

    fn compared(&mut self, text: Passage) -> Result<(Interval, usize)> {
        let start = text.text.find(|it: char| it.is_ascii_digit()).unwrap_or(0);
        let ends = |it: char| !(it.is_alphanumeric() || it == '.' || it == '_');
        let end = text.text[start..].find(ends).map_or(text.text.len(), |length| start + length);
        let span = self.span(text.part(start..end))?;
        match text.text[..start].trim_end() {
            "<=" | "≤" => Ok((Interval { from: Time(0), to: Some(span) }, end)),
            ">=" | "≥" => Ok((Interval { from: span, to: None }, end)),
            _ => Err(text.error("a bound cannot leave out its end").with_help(FORMS)),
        }
    }

    /// A number, perhaps with a unit.
    fn span(&mut self, text: Passage) -> Result<Time> {
        let written = text.text;
        let error = |cause: &str| text.error(format!("the bound `{written}` {cause}"));
        let (span, kind) = span::read(written).map_err(|bad| match bad {
            BadSpan::UnknownUnit(_) => error(&bad.to_string()).with_help(
                "write digits, and then `ns`, `us`, `ms`, `s`, `min`, `h`, `d` or nothing",
            ),
            _ => error(&bad.to_string()),
        })?;
        match (self.clock, kind) {
            (Clock::Steps, BoundKind::Duration) if !self.is_timed => {
                let cause = "has a unit, but there is no time here, and bounds count steps";
                return Err(error(cause).with_help(WHERE_TIME_IS));
            }
            (Clock::Steps, BoundKind::Number) if span.0 % Time::UNIT.0 != 0 => {
                let help =
                    if self.is_timed { "give it a unit to count time" } else { WHERE_TIME_IS };
                return Err(error("is not a whole number, but it counts steps").with_help(help));
            }
            _ => {}
        }
        if (span.0 != 0 || kind == BoundKind::Duration) && *self.kind.get_or_insert(kind) != kind {
            let cause = match kind {
                BoundKind::Number => "has no unit, but an earlier one has",
                BoundKind::Duration => "has a unit, but an earlier one has none",
            };
            return Err(error(cause).with_help("give every bound but 0 a unit, or none"));
        }
        Ok(span)
    }
}
