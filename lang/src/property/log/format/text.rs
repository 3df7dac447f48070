//! The text of the last record that was parsed, and the errors that point into it.

use super::json::{Marks, Walk};
use crate::property::log::keys::Keys;
use crate::property::log::record::Field;
use crate::source::{Buffer, Diagnostic, decoded};
use itertools::Itertools;
use std::borrow::Cow;

#[derive(Default)]
pub(super) struct RecordText {
    pub text: String,
    /// The line on which it begins, from 1.
    pub line: u64,
    /// Whether its first columns are those of the file.
    starts_line: bool,
    /// Its layout, if it is one line of JSON.
    pub marks: Marks,
}

impl RecordText {
    /// DOS ends a file with Ctrl-Z.
    pub(super) fn is_blank(&self) -> bool {
        self.text.chars().all(|character| character.is_whitespace() || character == '\x1a')
    }

    pub(super) fn one_line(&self) -> Cow<'_, str> {
        match self.text.contains(['\n', '\r']) {
            true => self
                .text
                .split(['\n', '\r'])
                .filter(|it| !it.is_empty())
                .map(str::trim)
                .join(" ")
                .into(),
            false => self.text.as_str().into(),
        }
    }

    /// Reads an object on any number of lines. It is used only if it is well-formed.
    pub(super) fn object(
        &mut self,
        length: usize,
        buffer: &mut Buffer,
        keys: &Keys,
        fields: &mut Vec<Field>,
    ) -> Result<(), Diagnostic> {
        self.copy(buffer, length);
        fields.clear();
        let parsed = self.parse(keys, fields);
        self.marks.clear();
        parsed.map_err(|it| self.malformed(buffer, "expected a JSON object", &it))?;
        buffer.use_bytes(length);
        Ok(())
    }

    pub(super) fn parse(&mut self, keys: &Keys, fields: &mut Vec<Field>) -> serde_json::Result<()> {
        let (record, marks) = (self.text.as_bytes(), Some(&mut self.marks));
        Walk { record, keys, fields, marks }.record(&self.text)
    }

    /// Makes the first unused bytes the text. Files that were joined each bring a byte-order mark.
    pub(super) fn copy(&mut self, buffer: &Buffer, length: usize) {
        (self.line, self.starts_line) = (buffer.line(), buffer.starts_line());
        self.text.clear();
        self.text.push_str(decoded(&buffer.unused()[..length]).trim_start_matches('\u{feff}'));
    }

    /// Uses a line, and gives the error that it is.
    pub(super) fn refuse_line(
        &mut self,
        buffer: &mut Buffer,
        cause: &str,
    ) -> Result<Diagnostic, Diagnostic> {
        let length = buffer.line_length()?.unwrap_or(0);
        self.copy(buffer, length);
        let error = buffer.diagnostic(cause).on_line(self.line, &self.text, None);
        buffer.use_line(length);
        Ok(error)
    }

    pub(super) fn malformed(
        &self,
        buffer: &Buffer,
        expected: &str,
        error: &serde_json::Error,
    ) -> Diagnostic {
        let later = error.line().saturating_sub(1);
        let line = self.text.lines().nth(later).unwrap_or_default();
        let column = line[..line.floor_char_boundary(error.column())].chars().count().max(1);
        let column = (later > 0 || self.starts_line).then_some(column);
        let text = error.to_string();
        let cause = text.rsplit_once(" at line ").map_or(&*text, |(cause, _)| cause);
        let error = buffer.diagnostic(format!("{expected}: {cause}"));
        error.on_line(self.line + later as u64, line, column)
    }
}
