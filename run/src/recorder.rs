//! Takes a trace from its header to its closing line.

use crate::ending::closing;
use rvmt_impl::engine::{Observer, Report};
use rvmt_lang::bip::Loaded;
use rvmt_lang::trace::{Closing, Header, Writer};
use rvmt_spec::monitor::AnyProperty;
use rvmt_spec::record::{Event, Moment, TimeEvent};
use std::io::{self, Write};
use std::ops::ControlFlow;

/// Writes events, and keeps the first error for the end. As an observer, it ends the run there.
pub struct Recorder<'a, W: Write> {
    loaded: &'a Loaded,
    writer: io::Result<Writer<'a, W>>,
    with_times: bool,
}

impl<'a, W: Write> Recorder<'a, W> {
    /// Writes the header. `out` gets one write for each line, so give it a buffer.
    pub fn new(out: W, loaded: &'a Loaded, header: &Header) -> io::Result<Self> {
        let writer = Ok(Writer::unbuffered(out, &loaded.system, header)?);
        Ok(Recorder { loaded, writer, with_times: false })
    }

    /// Whether each line says on which thread and when its event happened.
    #[must_use]
    pub fn with_times(self, with_times: bool) -> Self {
        Recorder { with_times, ..self }
    }

    /// Writes an event without its moment.
    pub fn record(&mut self, event: &Event) {
        let _ = self.attempt(|writer| writer.event(event, None));
    }

    /// Takes what a timed run reports besides.
    pub fn record_time(&mut self, event: &TimeEvent) {
        let _ = self.attempt(|writer| writer.time(event));
    }

    /// Writes out the lines so far. `Break` means that the trace cannot be written.
    pub fn flush(&mut self) -> ControlFlow<()> {
        self.attempt(Writer::flush)
    }

    /// Writes how the engine's run ended. Only an `Ok` means that the trace is whole.
    pub fn close(self, report: &Report, properties: &[AnyProperty]) -> io::Result<()> {
        let closing = closing(report, self.loaded, properties);
        self.close_with(Some(&closing))
    }

    /// The same for any other run. A trace without a closing line claims nothing about its end.
    pub fn close_with(self, closing: Option<&Closing>) -> io::Result<()> {
        match closing {
            Some(closing) => self.writer?.end(closing),
            None => self.writer?.flush(),
        }
    }

    #[inline]
    fn attempt(
        &mut self,
        write: impl FnOnce(&mut Writer<'a, W>) -> io::Result<()>,
    ) -> ControlFlow<()> {
        let Ok(writer) = &mut self.writer else { return ControlFlow::Break(()) };
        let Err(error) = write(writer) else { return ControlFlow::Continue(()) };
        self.writer = Err(error);
        ControlFlow::Break(())
    }
}

impl<W: Write + Send> Observer for Recorder<'_, W> {
    fn event(&mut self, event: &Event, moment: Moment) -> ControlFlow<()> {
        let moment = self.with_times.then_some(moment);
        self.attempt(|writer| writer.event(event, moment))
    }

    fn time(&mut self, event: &TimeEvent) -> ControlFlow<()> {
        self.attempt(|writer| writer.time(event))
    }

    fn reads_witness(&self) -> bool {
        false
    }

    fn reads_moments(&self) -> bool {
        self.with_times
    }
}
