//! Cuts a log in any format into records.

mod cell;
mod detect;
mod frame;
mod itf;
pub(super) mod json;
mod layouts;
mod parser;
mod scan;
mod table;
#[cfg(test)]
mod tests;
mod text;

use super::keys::Keys;
use super::options::LogOptions;
use super::record::{Field, Record};
use crate::source::{Buffer, Diagnostic, decoded};
use layouts::Layouts;
use parser::Parser;
use std::borrow::Cow;

pub use parser::Skipped;

/// Reads a line in a known layout itself, and leaves all else to the parser.
pub(super) struct Records<'a> {
    buffer: Buffer<'a>,
    layouts: Layouts,
    parser: Parser,
    fields: Vec<Field>,
    /// The length of the last record, if that was in a known layout and so lies in the buffer.
    in_buffer: Option<usize>,
    /// The dotted names in the first record, for suggestions.
    first_names: Option<Vec<String>>,
}

impl<'a> Records<'a> {
    pub(super) fn new(mut buffer: Buffer<'a>, options: &LogOptions) -> Records<'a> {
        buffer.unpacks = true;
        let (layouts, fields, in_buffer, first_names) = Default::default();
        Records { buffer, layouts, parser: Parser::new(options), fields, in_buffer, first_names }
    }

    /// Reads the next record, and says whether there was one.
    #[inline]
    pub(super) fn advance(&mut self, keys: &Keys) -> Result<bool, Diagnostic> {
        self.in_buffer = self.layouts.read(self.buffer.unused(), keys, &mut self.fields);
        match self.in_buffer {
            Some(length) => self.buffer.use_whole_line(length),
            None => return self.parse(keys),
        }
        Ok(true)
    }

    #[inline(never)]
    fn parse(&mut self, keys: &Keys) -> Result<bool, Diagnostic> {
        if !self.parser.advance(&mut self.buffer, keys, &mut self.fields)? {
            return Ok(false);
        }
        self.layouts.learn(self.parser.last.text.as_bytes(), &self.parser.last.marks);
        self.first_names.get_or_insert_with(|| self.parser.names());
        Ok(true)
    }

    #[inline]
    pub(super) fn record(&self) -> Record<'_> {
        let (bytes, is_whole) = match self.in_buffer {
            Some(length) => (self.buffer.used(length), false),
            None => (self.parser.bytes(), self.parser.is_trace()),
        };
        Record { fields: &self.fields, bytes, is_whole }
    }

    /// The line on which the last record begins, from 1.
    #[inline]
    pub(super) fn line(&self) -> u64 {
        if self.in_buffer.is_some() { self.buffer.line() - 1 } else { self.parser.last.line.max(1) }
    }

    /// The text of the last record, on one line.
    pub(super) fn text(&self) -> Cow<'_, str> {
        match self.in_buffer {
            Some(length) => decoded(self.buffer.used(length).trim_ascii_end()),
            None => self.parser.last.one_line(),
        }
    }

    /// An error in the last record.
    pub(super) fn diagnostic(&self, message: impl std::fmt::Display) -> Diagnostic {
        self.place(Diagnostic::new(message))
    }

    pub(super) fn place(&self, cause: Diagnostic) -> Diagnostic {
        cause.in_file(&self.buffer.name).on_line(self.line(), &self.text(), None)
    }

    /// The dotted names in the first record and in the last.
    pub(super) fn names(&self) -> Vec<String> {
        let mut names = self.first_names.clone().unwrap_or_default();
        json::add_names("", &self.text(), &mut names);
        names
    }

    pub(super) fn skipped(&self) -> Option<Skipped> {
        self.parser.skipped
    }
}
