//! Sets up a run of the engine and carries it out.

use crate::background::Background;
use crate::{MonitoredModel, Recorder};
use rvmt_impl::engine::{Engine, Observer, Options, Ports, Report, Witness};
use rvmt_impl::monitor::TooLarge;
use rvmt_lang::trace::Header;
use rvmt_spec::record::{Event, Moment, TimeEvent};
use std::fs::File;
use std::io;
use std::ops::ControlFlow;

/// One run of the engine.
pub struct Session<'a> {
    pub(crate) model: &'a MonitoredModel<'a>,
    pub(crate) engine: Engine<'a>,
    pub(crate) options: Options,
    recorder: Option<Recorder<'a, Background>>,
}

/// The events of a run go to its trace, and its states to the caller.
struct Both<'a> {
    recorder: &'a mut dyn Observer,
    caller: &'a mut dyn Observer,
}

impl<'a> Session<'a> {
    /// Compiles the model and its properties.
    pub fn new(model: &'a MonitoredModel<'a>, options: Options) -> Result<Session<'a>, TooLarge> {
        let engine = Engine::of(&model.loaded().system, model.properties())?;
        Ok(Session { model, engine, options, recorder: None })
    }

    /// Starts a trace that replays on its own, with each event's thread and time if `with_times`.
    pub fn record(&mut self, file: File, with_times: bool) -> io::Result<()> {
        let header = self.header();
        let out = Background::new(Box::new(file))?;
        self.recorder =
            Some(Recorder::new(out, self.model.loaded(), &header)?.with_times(with_times));
        self.options.record = true;
        Ok(())
    }

    pub(crate) fn header(&self) -> Header {
        let Options { seed, threads, window, .. } = self.options;
        let mut header = self.model.header();
        (header.seed, header.threads, header.window) =
            (Some(seed), Some(threads), Some(window as u64));
        header
    }

    /// Runs the model to its end. Gives the report, and whether the trace, if any, is whole.
    pub fn run(mut self, ports: Ports) -> (Report, io::Result<()>) {
        let mut both;
        let mut joined = Ports::default();
        (joined.host, joined.interrupt) = (ports.host, ports.interrupt);
        joined.observer = match (&mut self.recorder, ports.observer) {
            (Some(recorder), Some(caller)) => {
                both = Both { recorder, caller };
                Some(&mut both)
            }
            (Some(recorder), None) => Some(recorder),
            (None, caller) => caller.map(|caller| caller as _),
        };
        let report = self.engine.run(&self.options, joined);
        let closed = self.recorder.map_or(Ok(()), |it| it.close(&report, self.model.properties()));
        (report, closed)
    }
}

impl Observer for Both<'_> {
    fn event(&mut self, event: &Event, moment: Moment) -> ControlFlow<()> {
        self.recorder.event(event, moment)?;
        self.caller.event(event, moment)
    }

    fn time(&mut self, event: &TimeEvent) -> ControlFlow<()> {
        self.recorder.time(event)?;
        self.caller.time(event)
    }

    fn witness(&mut self, witness: &Witness) -> ControlFlow<()> {
        self.caller.witness(witness)
    }

    fn reads_witness(&self) -> bool {
        self.caller.reads_witness()
    }

    fn reads_moments(&self) -> bool {
        self.recorder.reads_moments() || self.caller.reads_moments()
    }
}
