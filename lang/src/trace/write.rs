//! Writes traces.

use super::encode::Encoder;
use super::{Closing, Header};
use rvmt_spec::record::{Event, Moment, TimeEvent};
use rvmt_spec::system::System;
use std::io::{self, BufWriter, Write};

const BUFFER_BYTES: usize = 64 << 10;

/// Writes a trace. Only [`end`](Self::end) and [`flush`](Self::flush) tell whether all of it was
/// written.
pub struct Writer<'a, W: Write> {
    out: BufWriter<W>,
    encoder: Encoder<'a>,
    line: Vec<u8>,
}

impl<'a, W: Write> Writer<'a, W> {
    /// Starts a trace and writes out its header. Later lines go through a buffer.
    pub fn new(out: W, system: &'a System, header: &Header) -> io::Result<Self> {
        Writer::start(BufWriter::with_capacity(BUFFER_BYTES, out), system, header)
    }

    /// The same for an `out` that has a buffer of its own. It gets each line at once, in one write.
    pub fn unbuffered(out: W, system: &'a System, header: &Header) -> io::Result<Self> {
        Writer::start(BufWriter::with_capacity(0, out), system, header)
    }

    fn start(mut out: BufWriter<W>, system: &'a System, header: &Header) -> io::Result<Self> {
        out.write_all(&header.to_line(system)?)?;
        out.flush()?;
        Ok(Writer { out, encoder: Encoder::new(system), line: Vec::new() })
    }

    /// Writes one event, with optional fields only where its names are not enough.
    #[inline]
    pub fn event(&mut self, event: &Event, moment: Option<Moment>) -> io::Result<()> {
        self.line.clear();
        self.encoder.event(&mut self.line, event, moment);
        self.send()
    }

    /// Notes the instant of the next interaction, or writes that actions have ended.
    pub fn time(&mut self, event: &TimeEvent) -> io::Result<()> {
        self.line.clear();
        match event {
            TimeEvent::Start(at) => self.encoder.time = Some(*at),
            TimeEvent::Resume(at, answers) => self.encoder.resume(&mut self.line, *at, answers),
            _ => {}
        }
        if self.line.is_empty() { Ok(()) } else { self.send() }
    }

    /// Writes the closing line, and flushes.
    pub fn end(&mut self, closing: &Closing) -> io::Result<()> {
        self.line.clear();
        self.encoder.closing(&mut self.line, closing);
        self.send()?;
        self.flush()
    }

    /// Writes out the lines so far.
    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// One write for a line, so that a buffer never empties in the middle of one.
    #[inline]
    fn send(&mut self) -> io::Result<()> {
        match self.out.capacity() {
            0 => self.out.get_mut().write_all(&self.line),
            _ => self.out.write_all(&self.line),
        }
    }
}
