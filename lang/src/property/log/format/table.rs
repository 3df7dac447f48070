//! CSV as spreadsheets save it. csv-core cuts the rows into cells.

use super::cell::Cells;
use crate::property::log::keys::{KeyId, Keys, ROOT};
use crate::property::log::name;
use crate::property::log::record::Field;
use crate::source::{Buffer, Diagnostic, MAX_LINE_BYTES, decoded};
use csv_core::{ReadRecordResult, ReaderBuilder, Terminator};
use std::ops::Range;

pub(super) const DELIMITERS: [u8; 4] = *b"|\t;,";
const MAX_COLUMNS: usize = 1 << 16;

/// The last row that was read, and what its columns are.
pub(super) struct Table {
    pub reading: Cells,
    reader: csv_core::Reader,
    /// The cells without their quotes, one after the other.
    pub cells: Vec<u8>,
    ends: Vec<usize>,
    count: usize,
    pub header: Vec<String>,
    /// The columns that are read.
    columns: Vec<(usize, KeyId)>,
}

impl Table {
    pub(super) fn new(delimiter: u8) -> Table {
        let mut builder = ReaderBuilder::new();
        let reader = builder.delimiter(delimiter).terminator(Terminator::Any(b'\n')).build();
        let (cells, header, columns) = Default::default();
        let reading = Cells::new(delimiter);
        Table { reading, reader, cells, ends: vec![0; MAX_COLUMNS], count: 0, header, columns }
    }

    /// How well a line fits as the header: the number of its columns that are read, and of all.
    pub(super) fn fit(&mut self, line: &str, keys: &Keys) -> (usize, usize) {
        self.begin_row();
        self.split(&format!("{line}\n"));
        let is_read =
            |name: &&str| exact_key(name, keys).or_else(|| similar_key(name, keys)).is_some();
        (self.names().filter(is_read).count(), self.count)
    }

    /// Reads a row, whose first line is not blank, and adds its lines to `text`.
    pub(super) fn read_row(
        &mut self,
        buffer: &mut Buffer,
        text: &mut String,
    ) -> Result<(), Diagnostic> {
        self.begin_row();
        let first_line = buffer.line();
        let cause = loop {
            let Some(length) = buffer.line_length()?.filter(|_| text.len() < MAX_LINE_BYTES) else {
                break "a quote in this row is never closed".into();
            };
            let start = text.len();
            text.extend([&decoded(&buffer.unused()[..length]), "\n"]);
            buffer.use_line(length);
            match self.split(&text[start..]) {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::Record => {
                    text.pop();
                    return Ok(());
                }
                _ => break format!("a row is limited to {MAX_COLUMNS} cells"),
            }
        };
        Err(buffer.diagnostic(cause).on_line(first_line, text.lines().next().unwrap_or(""), None))
    }

    /// Takes the last row as the header.
    pub(super) fn set_header(&mut self, keys: &Keys) -> Result<(), String> {
        self.header = self.names().map(str::to_owned).collect();
        while self.header.pop_if(|name| name.is_empty()).is_some() {}
        for (column, name) in self.header.iter().enumerate() {
            // A name in another letter case counts only if no column has the exact one.
            let is_taken =
                |key| self.header.iter().any(|other| exact_key(other, keys) == Some(key));
            let similar = || similar_key(name, keys).filter(|&key| !is_taken(key));
            let Some(key) = exact_key(name, keys).or_else(similar) else { continue };
            if self.columns.iter().any(|&(_, other)| other == key) {
                return Err(format!("two columns are named `{name}`"));
            }
            self.columns.push((column, key));
        }
        Ok(())
    }

    /// Whether the last row is no state: it is empty, or the header of an appended file.
    pub(super) fn is_filler(&self) -> bool {
        let is_header = |column| self.bytes(column) == self.header[column].as_bytes();
        (0..self.count).all(|column| self.span(column).is_empty())
            || self.count >= self.header.len() && (0..self.header.len()).all(is_header)
    }

    /// Adds the fields of the last row.
    pub(super) fn fields(&mut self, keys: &Keys, fields: &mut Vec<Field>) -> Result<(), String> {
        let (width, count) = (self.header.len(), self.count);
        if count < width || (width..count).any(|column| !self.span(column).is_empty()) {
            let cells = if count == 1 { "cell" } else { "cells" };
            return Err(format!("this row has {count} {cells}, but the header has {width}"));
        }
        for &(column, key) in &self.columns {
            let span = self.span(column);
            let kind = self.reading.kind(&mut self.cells[span.clone()], keys[key].meets);
            fields.extend(kind.map(|kind| Field::new(key, kind, span)));
        }
        Ok(())
    }

    fn begin_row(&mut self) {
        self.reader.reset();
        self.cells.clear();
        self.count = 0;
    }

    fn split(&mut self, line: &str) -> ReadRecordResult {
        let filled = self.cells.len();
        self.cells.resize(filled + line.len() + 1, 0);
        let (cells, ends) = (&mut self.cells[filled..], &mut self.ends[self.count..]);
        let (result, _, written, ended) = self.reader.read_record(line.as_bytes(), cells, ends);
        self.cells.truncate(filled + written);
        self.count += ended;
        result
    }

    /// The place of a cell without the blanks around it.
    fn span(&self, column: usize) -> Range<usize> {
        let start = column.checked_sub(1).map_or(0, |before| self.ends[before]);
        let rest = self.cells[start..self.ends[column]].trim_ascii_start();
        let start = self.ends[column] - rest.len();
        start..start + rest.trim_ascii_end().len()
    }

    fn bytes(&self, column: usize) -> &[u8] {
        &self.cells[self.span(column)]
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        (0..self.count).map(|column| str::from_utf8(self.bytes(column)).unwrap_or("").trim())
    }
}

fn exact_key(name: &str, keys: &Keys) -> Option<KeyId> {
    keys.child(ROOT, name).or_else(|| keys.below(ROOT, name::path(name).iter().map(|it| &**it)))
}

fn similar_key(name: &str, keys: &Keys) -> Option<KeyId> {
    name.split('.').try_fold(ROOT, |parent, part| {
        let children = keys[parent].children.iter();
        children.filter(|(child, _)| child.eq_ignore_ascii_case(part)).map(|(_, &key)| key).min()
    })
}
