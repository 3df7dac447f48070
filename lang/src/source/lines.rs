//! Reads text line by line, in bounded memory.
//!
//! `BufRead::lines` has no limit on a line's length, and knows neither a lone CR nor Latin-1.

use super::buffer::{Buffer, MAX_TEXT_BYTES, cannot_read};
use super::{Diagnostic, encoding};
use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The text of a file, with `\n` for every line ending. See [`Lines`] for the encodings.
pub fn read_text(path: &Path) -> Result<String, Diagnostic> {
    Lines::open(path)?.into_text()
}

/// The lines of a text in UTF-8, UTF-16 or Latin-1, with or without a byte-order mark.
/// A line ends in LF, CRLF or CR. Reading one never waits for the next.
pub struct Lines<'a> {
    buffer: Buffer<'a>,
    number: u64,
    text: String,
}

/// One line, without its ending.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line<'a> {
    /// From 1.
    pub number: u64,
    pub text: &'a str,
    /// False for a last line that has no ending, as when its writer was killed.
    pub terminated: bool,
}

impl<'a> Lines<'a> {
    /// The lines of a file.
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let file = File::open(path).map_err(|error| cannot_read(path.display(), &error))?;
        Ok(Lines::new(path.display(), file))
    }

    /// The lines of any input, which errors call `name`. It need not be buffered.
    pub fn new(name: impl Display, input: impl Read + 'a) -> Self {
        let buffer = Buffer::new(name.to_string(), Box::new(input));
        Lines { buffer, number: 0, text: String::new() }
    }

    /// What errors call the input.
    pub fn name(&self) -> &str {
        &self.buffer.name
    }

    /// The next line, or `None` at the end.
    pub fn next_line(&mut self) -> Result<Option<Line<'_>>, Diagnostic> {
        let Some(length) = self.buffer.line_length()? else { return Ok(None) };
        self.number = self.buffer.line();
        self.text.clear();
        self.text.push_str(&encoding::decoded(&self.buffer.unused()[..length]));
        let terminated = self.buffer.use_line(length);
        Ok(Some(Line { number: self.number, text: &self.text, terminated }))
    }

    /// An error on the line that was read last.
    pub fn diagnostic(&self, column: Option<usize>, message: impl Display) -> Diagnostic {
        Diagnostic::new(message).in_file(self.name()).on_line(
            self.number.max(1),
            &self.text,
            column,
        )
    }

    /// All remaining lines as one text.
    pub fn into_text(mut self) -> Result<String, Diagnostic> {
        let mut text = String::new();
        while let Some(line) = self.next_line()? {
            if text.len() + line.text.len() > MAX_TEXT_BYTES {
                let limit = MAX_TEXT_BYTES >> 20;
                let cause = format!("the file is larger than the limit of {limit} MiB");
                return Err(Diagnostic::new(cause).in_file(self.name()));
            }
            text.push_str(line.text);
            text.extend(line.terminated.then_some('\n'));
        }
        Ok(text)
    }

    /// The rest of the text, for a reader that does not go by lines alone.
    pub(crate) fn into_buffer(self) -> Buffer<'a> {
        self.buffer
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io;

    const TEXT: &str = "café\n\nlast";

    fn text_of(bytes: &[u8]) -> String {
        Lines::new("test", bytes).into_text().unwrap()
    }

    #[test]
    fn every_encoding_and_line_ending_gives_the_same_text() {
        for ending in ["\n", "\r\n", "\r"] {
            for mark in ["", "\u{feff}"] {
                let text = format!("{mark}{}", TEXT.replace('\n', ending));
                assert_eq!(text_of(text.as_bytes()), TEXT);
                for order in [u16::to_le_bytes, u16::to_be_bytes] {
                    let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
                    assert_eq!(text_of(&bytes), TEXT);
                }
            }
        }
        assert_eq!(text_of(b"caf\xe9\n\nlast"), TEXT);
    }

    #[test]
    fn a_line_is_given_before_more_input_is_asked_for() {
        struct Silent;
        impl Read for Silent {
            fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
                panic!("a pipe would block here")
            }
        }
        for first in ["\n", "{}\n", "a longer line\r\n"] {
            let mut lines = Lines::new("pipe", first.as_bytes().chain(Silent));
            let line = Line { number: 1, text: first.trim_end(), terminated: true };
            assert_eq!(lines.next_line(), Ok(Some(line)));
        }
    }

    #[test]
    fn a_line_ending_may_be_split_between_two_reads() {
        let input = b"one\r".chain(&b"\n"[..]).chain(&b"two\r"[..]).chain(&b"\r\nfour"[..]);
        assert_eq!(Lines::new("pipe", input).into_text().unwrap(), "one\ntwo\n\nfour");
    }

    #[test]
    fn an_endless_line_is_refused() {
        let error = Lines::new("endless", io::repeat(b'x')).next_line().unwrap_err();
        assert_eq!(error.to_string(), "endless:1: the line is longer than the limit of 64 MiB");
    }
}
