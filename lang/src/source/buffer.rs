//! The bytes of a text that have been read and not yet used, and the line on which they begin.

use super::{Diagnostic, encoding};
use memchr::{memchr2, memchr2_iter};
use std::io::{self, Read};
use std::ops::Range;

/// The size limit of a file that is read whole, such as a model.
pub const MAX_TEXT_BYTES: usize = 32 << 20;
/// The length limit of a line. A trace's header holds a whole model on one line.
pub const MAX_LINE_BYTES: usize = 2 * MAX_TEXT_BYTES;

const READ_BYTES: usize = 64 << 10;

/// Unlike a `BufReader` it grows, so that a reader can look ahead as far as one line or object.
/// Offsets count from the first unused byte. It asks for input only when it must.
pub(crate) struct Buffer<'a> {
    pub name: String,
    /// Whether gzip is unpacked or refused.
    pub unpacks: bool,
    input: Box<dyn Read + 'a>,
    knows_encoding: bool,
    is_ended: bool,
    bytes: Vec<u8>,
    unused: Range<usize>,
    line: u64,
    starts_line: bool,
    after_carriage_return: bool,
}

impl<'a> Buffer<'a> {
    pub(super) fn new(name: String, input: Box<dyn Read + 'a>) -> Self {
        Buffer {
            name,
            unpacks: false,
            input,
            knows_encoding: false,
            is_ended: false,
            bytes: Vec::new(),
            unused: 0..0,
            line: 1,
            starts_line: true,
            after_carriage_return: false,
        }
    }

    #[inline]
    pub(crate) fn unused(&self) -> &[u8] {
        &self.bytes[self.unused.clone()]
    }

    /// The last bytes that were used. They stay until more input is asked for.
    #[inline]
    pub(crate) fn used(&self, length: usize) -> &[u8] {
        &self.bytes[self.unused.start - length..self.unused.start]
    }

    /// The line of the first unused byte, from 1.
    #[inline]
    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    /// Whether the first unused byte is the first of its line.
    pub(crate) fn starts_line(&self) -> bool {
        self.starts_line
    }

    /// The byte at an offset, or `None` if the text ends before it.
    #[inline]
    pub(crate) fn byte(&mut self, at: usize) -> Result<Option<u8>, Diagnostic> {
        while at >= self.unused.len() && self.read_more()? {}
        Ok(self.unused().get(at).copied())
    }

    /// The length of the first line without its ending, or `None` at the end of the text.
    pub(crate) fn line_length(&mut self) -> Result<Option<usize>, Diagnostic> {
        let mut length = 0;
        while self.byte(length)?.is_some() {
            let rest = &self.unused()[length..];
            let ending = memchr2(b'\n', b'\r', rest);
            length += ending.unwrap_or(rest.len());
            if length > MAX_LINE_BYTES {
                return Err(self.too_long());
            } else if ending.is_some() {
                return Ok(Some(length));
            }
        }
        Ok((length > 0).then_some(length))
    }

    /// Uses a line of this length and its ending, and says whether it has one.
    pub(crate) fn use_line(&mut self, length: usize) -> bool {
        let (ending, after_carriage_return) = match self.unused()[length..] {
            [] => (0, false),
            [b'\r', b'\n', ..] => (2, false),
            [last, ..] => (1, last == b'\r'),
        };
        self.use_whole_line(length + ending);
        self.after_carriage_return = after_carriage_return && self.unused.is_empty();
        ending > 0
    }

    /// Uses bytes that are known to be one line and all of its ending.
    #[inline]
    pub(crate) fn use_whole_line(&mut self, length: usize) {
        self.unused.start += length;
        (self.line, self.starts_line) = (self.line + 1, true);
    }

    /// Uses any bytes that do not end between a CR and its LF.
    pub(crate) fn use_bytes(&mut self, length: usize) {
        let bytes = &self.bytes[self.unused.start..][..length];
        let endings = memchr2_iter(b'\n', b'\r', bytes);
        self.line += endings.filter(|&at| !bytes[at..].starts_with(b"\r\n")).count() as u64;
        self.starts_line = bytes.last().map_or(self.starts_line, |last| b"\r\n".contains(last));
        self.unused.start += length;
    }

    /// An error on the line of the first unused byte.
    pub(crate) fn diagnostic(&self, message: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::new(message).in_file(&self.name).on_line(self.line, "", None)
    }

    fn too_long(&self) -> Diagnostic {
        let limit = MAX_LINE_BYTES >> 20;
        self.diagnostic(format!("the line is longer than the limit of {limit} MiB"))
    }

    /// Says whether the text goes on.
    #[inline(never)]
    fn read_more(&mut self) -> Result<bool, Diagnostic> {
        if self.unused.len() > MAX_LINE_BYTES {
            return Err(self.too_long());
        }
        while !self.is_ended {
            match self.read() {
                Ok(0) => self.is_ended = true,
                Ok(_) => return Ok(true),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                    return Err(self.diagnostic(error));
                }
                Err(error) => return Err(cannot_read(&self.name, &error)),
            }
        }
        Ok(false)
    }

    fn read(&mut self) -> io::Result<usize> {
        if !std::mem::replace(&mut self.knows_encoding, true) {
            let raw = std::mem::replace(&mut self.input, Box::new(io::empty()));
            self.input = encoding::transcoded(raw, self.unpacks)?;
        }
        let kept = self.unused.len();
        if self.unused.start > 0 {
            self.bytes.copy_within(self.unused.clone(), 0);
        }
        self.unused = 0..kept;
        self.bytes.resize(self.bytes.len().max(kept + READ_BYTES), 0);
        let length = self.input.read(&mut self.bytes[kept..][..READ_BYTES])?;
        self.unused.end += length;
        if std::mem::take(&mut self.after_carriage_return) && self.unused().starts_with(b"\n") {
            self.unused.start += 1;
        }
        Ok(length)
    }
}

pub(super) fn cannot_read(name: impl std::fmt::Display, error: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot read the file: {error}")).in_file(name)
}
