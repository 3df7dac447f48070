//! Cuts a log in any format into records.

mod cell;
mod detect;
mod frame;
mod itf;
pub(super) mod json;
mod layouts;
mod parser;
mod recent;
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
use recent::RecentLines;
use std::borrow::Cow;

pub use parser::Skipped;

/// A line is tried as a recent one, then as one in a known layout, and else goes to the parser.
pub(super) struct Records<'a> {
    buffer: Buffer<'a>,
    recent: RecentLines,
    layouts: Layouts,
    parser: Parser,
    fields: Vec<Field>,
    /// The length of the last record, if that was in a known layout and so lies in the buffer.
    in_buffer: Option<usize>,
    repeats: bool,
    /// The dotted names in the first record, for suggestions.
    first_names: Option<Vec<String>>,
}

impl<'a> Records<'a> {
    pub(super) fn new(mut buffer: Buffer<'a>, options: &LogOptions) -> Records<'a> {
        buffer.unpacks = true;
        let (recent, layouts, fields, in_buffer, first_names) = Default::default();
        let parser = Parser::new(options);
        Records { buffer, recent, layouts, parser, fields, in_buffer, repeats: false, first_names }
    }

    /// Reads the next record, and says whether there was one.
    #[inline(always)]
    pub(super) fn advance(&mut self, keys: &Keys) -> Result<bool, Diagnostic> {
        let Some((length, repeats)) = self.recent.read(self.buffer.unused(), &mut self.fields)
        else {
            return self.read_new(keys);
        };
        (self.in_buffer, self.repeats) = (Some(length), repeats);
        self.buffer.use_whole_line(length);
        Ok(true)
    }

    #[inline(never)]
    fn read_new(&mut self, keys: &Keys) -> Result<bool, Diagnostic> {
        self.repeats = false;
        self.in_buffer = self.layouts.read(self.buffer.unused(), keys, &mut self.fields);
        let Some(length) = self.in_buffer else { return self.parse(keys) };
        self.recent.add(self.buffer.unused(), length, &self.layouts, keys);
        self.buffer.use_whole_line(length);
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

    /// Whether the last record is known to give the properties the same values as the one before.
    #[inline]
    pub(super) fn repeats(&self) -> bool {
        self.repeats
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
