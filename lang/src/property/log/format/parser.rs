//! Reads the next record of a log in any format, and skips or refuses what is none.

use super::detect::{Beginning, Detector};
use super::json;
use super::table::Table;
use super::text::RecordText;
use super::{frame, itf};
use crate::property::log::keys::{Keys, ROOT};
use crate::property::log::name;
use crate::property::log::options::{Format, LogOptions};
use crate::property::log::record::Field;
use crate::source::{Buffer, Diagnostic};

const SKIP: &str = "--skip-invalid skips such lines, and counts them";

/// The lines that were skipped because they are no records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    pub count: u64,
    /// From 1.
    pub first_line: u64,
}

pub(super) struct Parser {
    stage: Stage,
    format: Option<Format>,
    skips: bool,
    pub skipped: Option<Skipped>,
    pub last: RecordText,
}

/// What is expected next.
enum Stage {
    Unknown(Detector),
    /// Objects that begin on a new line.
    Lines,
    /// Objects and arrays of objects, on any lines.
    Values,
    Items {
        is_first: bool,
        is_trace: bool,
    },
    Rows(Box<Table>),
}

enum Found {
    Record,
    Nothing,
    /// A line that is no record. It has been used.
    Invalid(Diagnostic),
    End,
}

type Result<T> = std::result::Result<T, Diagnostic>;

impl Parser {
    pub(super) fn new(options: &LogOptions) -> Parser {
        Parser {
            stage: Stage::Unknown(Detector::new(options.format)),
            format: options.format,
            skips: options.skip_invalid,
            skipped: None,
            last: RecordText::default(),
        }
    }

    /// Reads the next record, and says whether there was one.
    pub(super) fn advance(
        &mut self,
        buffer: &mut Buffer,
        keys: &Keys,
        fields: &mut Vec<Field>,
    ) -> Result<bool> {
        loop {
            fields.clear();
            self.last.marks.clear();
            let found = match &mut self.stage {
                Stage::Unknown(detector) => {
                    let beginning = detector.look(buffer, keys)?;
                    self.begin(beginning, buffer, keys)?
                }
                Stage::Lines => self.line(buffer, keys, fields)?,
                Stage::Values => self.value(buffer, keys, fields)?,
                &mut Stage::Items { is_first, is_trace } => {
                    self.item(is_first, is_trace, buffer, keys, fields)?
                }
                Stage::Rows(_) => self.row(buffer, keys, fields)?,
            };
            match found {
                Found::Record => return Ok(true),
                Found::End => return Ok(false),
                Found::Nothing => {}
                Found::Invalid(_) if self.skips => {
                    self.skipped
                        .get_or_insert(Skipped { count: 0, first_line: self.last.line })
                        .count += 1;
                }
                Found::Invalid(error) if error.help().is_some() => return Err(error),
                Found::Invalid(error) => return Err(error.with_help(SKIP)),
            }
        }
    }

    /// What the fields of the last record point into.
    pub(super) fn bytes(&self) -> &[u8] {
        if let Stage::Rows(table) = &self.stage { &table.cells } else { self.last.text.as_bytes() }
    }

    pub(super) fn is_trace(&self) -> bool {
        matches!(self.stage, Stage::Items { is_trace: true, .. })
    }

    /// The dotted names in the last record.
    pub(super) fn names(&self) -> Vec<String> {
        if let Stage::Rows(table) = &self.stage {
            return table.header.clone();
        }
        let mut names = Vec::new();
        json::add_names("", &self.last.text, &mut names);
        names
    }

    fn begin(&mut self, beginning: Beginning, buffer: &mut Buffer, keys: &Keys) -> Result<Found> {
        self.stage = match beginning {
            Beginning::Nothing => return Ok(Found::End),
            Beginning::Objects => Stage::Lines,
            Beginning::Array => Stage::Values,
            Beginning::Trace => Stage::Items { is_first: true, is_trace: true },
            Beginning::Header(table) => Stage::Rows(table),
            Beginning::Other(cells) => {
                let cause = "expected a JSON object, or a CSV header that names a key that is read";
                let error = self.last.refuse_line(buffer, cause)?;
                let advice = keys[ROOT].children.keys().find_map(|key| name::advice(key, &cells));
                return Ok(Found::Invalid(error.with_help(advice.unwrap_or(SKIP.into()))));
            }
        };
        Ok(Found::Nothing)
    }

    fn line(&mut self, buffer: &mut Buffer, keys: &Keys, fields: &mut Vec<Field>) -> Result<Found> {
        let Some(length) = buffer.line_length()? else { return Ok(Found::End) };
        self.last.copy(buffer, length);
        let parsed = if self.last.is_blank() {
            Ok(Found::Nothing)
        } else {
            self.last.parse(keys, fields).map(|()| Found::Record)
        };
        let found = match parsed {
            Ok(found) => found,
            Err(error)
                if error.is_eof() && self.format.is_none() && frame::goes_on(buffer, length)? =>
            {
                let end = frame::value_end(buffer, 0)?;
                match self.last.object(end, buffer, keys, fields) {
                    Ok(()) => return Ok(Found::Record),
                    Err(error) => Found::Invalid(error),
                }
            }
            Err(error) => {
                let mut values = serde_json::Deserializer::from_str(&self.last.text).into_iter();
                let mut is_object =
                    || matches!(values.next(), Some(Ok(serde_json::Value::Object(_))));
                let has_two = !self.skips && is_object() && is_object();
                let error =
                    self.last.malformed(buffer, "expected one JSON object on each line", &error);
                let help = if has_two { "--format json reads several on a line" } else { SKIP };
                Found::Invalid(error.with_help(help))
            }
        };
        buffer.use_line(length);
        Ok(found)
    }

    fn value(
        &mut self,
        buffer: &mut Buffer,
        keys: &Keys,
        fields: &mut Vec<Field>,
    ) -> Result<Found> {
        Ok(match frame::skip_blanks(buffer)? {
            None => Found::End,
            Some(b'{') => {
                self.last.object(frame::value_end(buffer, 0)?, buffer, keys, fields)?;
                Found::Record
            }
            // Not a line such as `[INFO] done`.
            Some(b'[') if !matches!(frame::after_blanks(buffer, 1)?.1, Some(b'A'..=b'Z')) => {
                buffer.use_bytes(1);
                self.stage = Stage::Items { is_first: true, is_trace: false };
                Found::Nothing
            }
            _ => {
                match self.last.refuse_line(buffer, "expected a JSON object or an array of them")? {
                    _ if self.last.is_blank() => Found::Nothing,
                    error => Found::Invalid(error),
                }
            }
        })
    }

    fn item(
        &mut self,
        is_first: bool,
        is_trace: bool,
        buffer: &mut Buffer,
        keys: &Keys,
        fields: &mut Vec<Field>,
    ) -> Result<Found> {
        let mut next = frame::skip_blanks(buffer)?;
        let has_comma = next == Some(b',') && !is_first;
        if has_comma {
            buffer.use_bytes(1);
            next = frame::skip_blanks(buffer)?;
        }
        let cause = match next {
            Some(b'{') if is_first || has_comma => {
                self.stage = Stage::Items { is_first: false, is_trace };
                self.last.object(frame::value_end(buffer, 0)?, buffer, keys, fields)?;
                return Ok(Found::Record);
            }
            Some(b']') if !has_comma => {
                buffer.use_bytes(1);
                self.stage = Stage::Values;
                is_trace.then(|| itf::finish(buffer)).transpose()?;
                return Ok(Found::Nothing);
            }
            None => "the array is cut off before its closing `]`",
            Some(b']') => "the array has a comma after its last item",
            Some(_) if is_first || has_comma => "expected a JSON object as each item of the array",
            Some(_) => "expected `,` or `]` after an item of the array",
        };
        Err(buffer.diagnostic(cause))
    }

    fn row(&mut self, buffer: &mut Buffer, keys: &Keys, fields: &mut Vec<Field>) -> Result<Found> {
        let Some(length) = buffer.line_length()? else { return Ok(Found::End) };
        self.last.copy(buffer, length);
        let (Stage::Rows(table), false) = (&mut self.stage, self.last.is_blank()) else {
            buffer.use_line(length);
            return Ok(Found::Nothing);
        };
        // A line of text can look like a header, and JSON below it like rows.
        if self.format.is_none() && json::is_object(&self.last.text) {
            let cause = "this line is a JSON object, but an earlier one was taken for a CSV header";
            return Err(self
                .last
                .refuse_line(buffer, cause)?
                .with_help("pass --format jsonl or --format csv"));
        }
        self.last.text.clear();
        table.read_row(buffer, &mut self.last.text)?;
        let error = |cause| buffer.diagnostic(cause).on_line(self.last.line, &self.last.text, None);
        Ok(if table.header.is_empty() {
            table.set_header(keys).map(|()| Found::Nothing).map_err(error)?
        } else if table.is_filler() {
            Found::Nothing
        } else if let Err(cause) = table.fields(keys, fields) {
            Found::Invalid(error(cause))
        } else if table.reading.is_ambiguous() {
            let cause =
                "the table has decimal commas, and numbers such as `1.500` that could be 1500";
            return Err(error(cause.into()).with_help("save it without thousands separators"));
        } else {
            Found::Record
        })
    }
}
