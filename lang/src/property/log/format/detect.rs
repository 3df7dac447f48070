//! Tells the format of a log from its beginning. It looks no further than the first record.

use super::table::{DELIMITERS, Table};
use super::{frame, itf};
use crate::property::log::keys::Keys;
use crate::property::log::options::Format;
use crate::source::{Buffer, Diagnostic, decoded};

/// What the text begins with.
pub(super) enum Beginning {
    Nothing,
    Objects,
    Array,
    /// The states of an ITF trace. What comes before them has been used.
    Trace,
    Header(Box<Table>),
    /// A line in no format, with the cells that it would have as a header.
    Other(Vec<String>),
}

/// Its tables are kept, since many lines may be tried.
pub(super) struct Detector {
    format: Option<Format>,
    tables: Vec<Table>,
}

impl Detector {
    pub(super) fn new(format: Option<Format>) -> Detector {
        Detector { format, tables: Vec::new() }
    }

    pub(super) fn look(
        &mut self,
        buffer: &mut Buffer,
        keys: &Keys,
    ) -> Result<Beginning, Diagnostic> {
        let (at, Some(first)) = frame::after_blanks(buffer, 0)? else {
            return Ok(Beginning::Nothing);
        };
        let states = match (self.format, first) {
            (Some(Format::JsonLines), _) => return Ok(Beginning::Objects),
            (Some(Format::Json), _) => return Ok(Beginning::Array),
            (Some(Format::Itf), _) => itf::states(buffer)?,
            (None, b'{') => match itf::detect(buffer, at, keys)? {
                Some(states) => states,
                None => return Ok(Beginning::Objects),
            },
            (None, b'[')
                if matches!(frame::after_blanks(buffer, at + 1)?.1, None | Some(b'{' | b']')) =>
            {
                return Ok(Beginning::Array);
            }
            _ => {
                let blank_lines = memchr::memrchr2(b'\n', b'\r', &buffer.unused()[..at]);
                buffer.use_bytes(blank_lines.map_or(0, |last| last + 1));
                return self.header(buffer, keys);
            }
        };
        buffer.use_bytes(states);
        Ok(Beginning::Trace)
    }

    /// A line is a header if it names a key that is read. That also decides the delimiter.
    fn header(&mut self, buffer: &mut Buffer, keys: &Keys) -> Result<Beginning, Diagnostic> {
        let length = buffer.line_length()?.unwrap_or(0);
        let line = decoded(&buffer.unused()[..length]).into_owned();
        // Excel's way to name the delimiter.
        if let [b's', b'e', b'p', b'=', delimiter] = *line.trim_matches('"').as_bytes() {
            buffer.use_line(length);
            return Ok(Beginning::Header(Box::new(Table::new(delimiter))));
        }
        if self.tables.is_empty() {
            self.tables.extend(DELIMITERS.map(Table::new));
        }
        let fits = self.tables.iter_mut().map(|table| table.fit(&line, keys));
        let ((read, all), best) = fits.zip(0..).max().expect("there are delimiters");
        let reads_nothing = keys.count() == 1;
        Ok(if read > 0 || self.format == Some(Format::Csv) || reads_nothing && all > 1 {
            Beginning::Header(Box::new(self.tables.swap_remove(best)))
        } else {
            Beginning::Other(self.tables[best].names().map(str::to_owned).collect())
        })
    }
}
