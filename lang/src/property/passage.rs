//! A piece of text that knows where it stands, so that errors point into the user's file.

use crate::source::Diagnostic;
use std::ops::Range;
use std::path::Path;

/// The size limit of each text that makes up a property.
const MAX_BYTES: usize = 4 << 20;

#[derive(Clone, Copy)]
pub(super) struct Passage<'a> {
    pub text: &'a str,
    file: &'a str,
    file_text: &'a str,
    start: usize,
    /// False if the file spells it with escapes. Errors then point at its start.
    verbatim: bool,
}

impl<'a> Passage<'a> {
    pub(super) fn whole(file: &'a str, text: &'a str) -> Result<Passage<'a>, Diagnostic> {
        if text.len() > MAX_BYTES {
            let cause = format!("a property is limited to {} MiB", MAX_BYTES >> 20);
            return Err(Diagnostic::new(cause).in_file(file));
        }
        let text = text.trim_start_matches('\u{feff}');
        Ok(Passage { text, file, file_text: text, start: 0, verbatim: true })
    }

    pub(super) fn part(self, range: Range<usize>) -> Passage<'a> {
        Passage { start: self.offset(range.start), text: &self.text[range], ..self }
    }

    /// The `text` that `range` spells, perhaps in quotes.
    pub(super) fn quoted(self, range: Range<usize>, text: &'a str) -> Passage<'a> {
        let found = self.text.get(range.clone()).and_then(|spelling| spelling.find(text));
        let start = self.offset(range.start + found.unwrap_or(0));
        Passage { text, start, verbatim: found.is_some(), ..self }
    }

    pub(super) fn trimmed(self) -> Passage<'a> {
        let start = self.text.len() - self.text.trim_start().len();
        self.part(start..start + self.text.trim().len())
    }

    /// The file's name without its folder and extension.
    pub(super) fn file_stem(self) -> &'a str {
        Path::new(self.file).file_stem().and_then(|stem| stem.to_str()).unwrap_or(self.file)
    }

    pub(super) fn error(self, message: impl std::fmt::Display) -> Diagnostic {
        self.error_at(0, message)
    }

    pub(super) fn error_at(self, offset: usize, message: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::at_offset(self.file, self.file_text, self.offset(offset), message)
    }

    /// Places an error at a line and a column of this passage, both from 1.
    pub(super) fn place(self, error: Diagnostic, line: u32, column: u32) -> Diagnostic {
        let lines = self.text.split_inclusive('\n').take(line.saturating_sub(1) as usize);
        let start: usize = lines.map(str::len).sum();
        let before = self.text[start..].chars().take(column.saturating_sub(1) as usize);
        let offset = self.offset(start + before.map(char::len_utf8).sum::<usize>());
        error.in_file(self.file).on_byte(self.file_text, offset)
    }

    fn offset(self, within: usize) -> usize {
        self.start + if self.verbatim { within } else { 0 }
    }
}
