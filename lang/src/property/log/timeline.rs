//! The time of each record, which never goes back and must fit the bounds of the properties.

use super::instant;
use super::keys::KeyId;
use super::options::TimeUnit;
use super::record::{Field, Record, ValueKind};
use crate::source::Diagnostic;
use rvmt_spec::monitor::{BoundKind, Time};

pub(super) struct Timeline {
    key: KeyId,
    /// As messages show it.
    pub name: String,
    /// Whether the unit of a number is known.
    has_unit: bool,
    /// The decimal places from that unit down to the resolution of [`Time`].
    places: u32,
    /// The properties that have bounds, by name.
    bounds: Vec<(String, BoundKind)>,
    form: Option<Form>,
    /// The latest time, and its line.
    latest: (Time, u64),
    /// The first line whose time was rounded.
    pub rounded_on: Option<u64>,
}

/// How times are written. Those of one log must be alike to be compared.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Number,
    Stamp,
    LocalStamp,
}

impl Timeline {
    pub(super) fn new(
        key: KeyId,
        name: String,
        unit: Option<TimeUnit>,
        bounds: Vec<(String, BoundKind)>,
    ) -> Timeline {
        let places = match unit {
            None | Some(TimeUnit::Seconds) => 9,
            Some(TimeUnit::Milliseconds) => 6,
            Some(TimeUnit::Microseconds) => 3,
            Some(TimeUnit::Nanoseconds) => 0,
        };
        let (has_unit, latest) = (unit.is_some(), (Time(i128::MIN), 0));
        Timeline { key, name, has_unit, places, bounds, form: None, latest, rounded_on: None }
    }

    pub(super) fn is_begun(&self) -> bool {
        self.form.is_some()
    }

    /// The time of a record, if it has one. An error has no place yet.
    #[inline(always)]
    pub(super) fn read(&mut self, record: &Record, line: u64) -> Result<Option<Time>, Diagnostic> {
        let Some(field) = record.find(self.key) else { return Ok(None) };
        let span = field.span();
        if field.kind == ValueKind::Number
            && self.form == Some(Form::Number)
            && let Some(time) =
                instant::short_number(&record.bytes[..span.end], span.len(), self.places)
            && time >= self.latest.0
        {
            self.latest = (time, line);
            return Ok(Some(time));
        }
        self.read_any(record, field, line).map(Some)
    }

    #[inline(never)]
    fn read_any(&mut self, record: &Record, field: Field, line: u64) -> Result<Time, Diagnostic> {
        let read = match field.kind {
            ValueKind::Number | ValueKind::Text => self.parse(record.bytes(field)),
            ValueKind::Escaped => self.parse(record.text(field).as_bytes()),
            _ => None,
        };
        let ((time, is_rounded), form) = read.ok_or_else(|| self.unreadable(field))?;
        if self.form != Some(form) {
            self.begin(form)?;
        }
        if time < self.latest.0 {
            return Err(self.goes_back(time));
        } else if is_rounded {
            self.rounded_on.get_or_insert(line);
        }
        self.latest = (time, line);
        Ok(time)
    }

    fn parse(&self, text: &[u8]) -> Option<(instant::Read, Form)> {
        if text.get(4) == Some(&b'-') && text.len() >= 19 {
            let (read, has_offset) = instant::stamp(text)?;
            return Some((read, if has_offset { Form::Stamp } else { Form::LocalStamp }));
        }
        Some((instant::number(text, self.places)?, Form::Number))
    }

    #[cold]
    fn begin(&mut self, form: Form) -> Result<(), Diagnostic> {
        let (name, noun) = (&self.name, form.noun());
        if let Some(earlier) = self.form {
            let (earlier, line) = (earlier.noun(), self.latest.1);
            let cause = format!("the time {name} is {noun}, but on line {line} it was {earlier}");
            return Err(Diagnostic::new(cause));
        }
        self.form = Some(form);
        let has_unit = form != Form::Number || self.has_unit;
        let misfit =
            self.bounds.iter().find(|(_, kind)| (*kind == BoundKind::Duration) != has_unit);
        let Some((monitor, _)) = misfit else { return Ok(()) };
        let (cause, help) = match has_unit {
            true => ("have no unit, but the time", "give each bound a unit, as in `F[0,200ms]`"),
            false => (
                "have a unit, but the time",
                "name the time's unit with --time-unit, or write the bounds as plain numbers",
            ),
        };
        let noun = if has_unit && form == Form::Number { "given one" } else { noun };
        let cause = format!("monitor `{monitor}`: its bounds {cause} {name} is {noun}");
        Err(Diagnostic::new(cause).with_help(help))
    }

    #[cold]
    fn goes_back(&self, time: Time) -> Diagnostic {
        let (name, (latest, line)) = (&self.name, self.latest);
        let unit = if self.form == Some(Form::Number) && !self.has_unit { "" } else { " s" };
        let cause =
            format!("time goes back: {name} is {}{unit} less than on line {line}", latest - time);
        Diagnostic::new(cause)
            .with_help("sort the log by its time; threads may write their lines out of order")
    }

    #[cold]
    fn unreadable(&self, field: Field) -> Diagnostic {
        let name = &self.name;
        match field.kind {
            ValueKind::Number => Diagnostic::new(format!("the time {name} is too large")),
            _ => Diagnostic::new(format!(
                "the time {name} is neither a number nor an RFC 3339 stamp"
            ))
            .with_help("a stamp looks like 2024-05-01T12:00:00.250Z"),
        }
    }
}

impl Form {
    fn noun(self) -> &'static str {
        match self {
            Form::Number => "a number",
            Form::Stamp => "a stamp",
            Form::LocalStamp => "a stamp without an offset",
        }
    }
}
