//! Checks a trace, or a log of the official BIP engine, against the specification.
//!
//! A `fire` is checked in the settled state, so replay takes each step whole when it starts, and
//! then only compares each `done` with the result. Where a line allows several steps it follows
//! them all, as branches, until later lines decide.

mod attempt;
mod backlog;
mod branch;
mod branches;
mod choice;
mod choices_only;
mod claims;
mod delivery;
mod effect;
mod history;
mod input;
mod log;
mod offers;
mod pending;
mod refusal;
mod report;
mod resume;
mod shrink;
mod state;
mod step;
mod timing;
mod trace;
mod uses;
mod wrong_model;

pub use crate::compat::replay::*;
pub use delivery::Options;
pub use report::{Cause, Conformance, Doubt, Error, Fault, Report, RunError};
pub use shrink::Shrunk;

use backlog::Text;
use input::Input;
use rvmt_lang::source::{Diagnostic, Lines};
use rvmt_lang::trace::log::LogLine;
use rvmt_lang::trace::{Header, HeaderError};
use rvmt_spec::monitor::{AnyProperty, Property};
use rvmt_spec::system::System;
use state::Replay;
use step::Context;

/// A model may print this many lines before the official engine's first.
const LINES_BEFORE_A_LOG: u64 = 1000;

/// A trace or a log, of which only the beginning has been read.
pub struct Recording<'a> {
    input: Input<'a>,
    header: Option<Header>,
    /// The header's line, if it is that of a timed trace.
    timed_header: Option<Text>,
}

impl<'a> Recording<'a> {
    /// Tells a trace from a log, and reads a trace's header.
    pub fn open(lines: Lines<'a>) -> Result<Recording<'a>, Diagnostic> {
        let mut input = Input::new(lines);
        let Some(first) = input.next_filled()? else {
            return Err(input.diagnostic("the file is empty"));
        };
        let refusal = match Header::parse(&first.text) {
            Ok(header) => {
                let timed_header = header.is_timed.then_some(first);
                return Ok(Recording { input, header: Some(header), timed_header });
            }
            Err(error @ HeaderError::Malformed(_)) if first.text.contains("rvmt-trace") => {
                let cut = if first.terminated { "" } else { " (the file ends within it)" };
                return Err(input.error(&first, format!("{error}{cut}")));
            }
            Err(error @ HeaderError::Version(_)) => return Err(input.error(&first, error)),
            Err(_) => input
                .error(&first, "this is neither a trace nor a log of the official BIP engine")
                .with_help(HeaderError::NotATrace),
        };
        let mut next = Some(first);
        while let Some(line) = next.filter(|line| line.number <= LINES_BEFORE_A_LOG) {
            if LogLine::engine_part(&line.text).is_some() {
                input.put_back(line);
                return Ok(Recording { input, header: None, timed_header: None });
            }
            next = input.next()?;
        }
        Err(refusal)
    }

    /// The header of a trace. A log has none.
    pub fn header(&self) -> Option<&Header> {
        self.header.as_ref()
    }

    /// Like [`Recording::replay_any`], for properties without bounds.
    pub fn replay(
        self,
        system: &System,
        properties: &[Property],
        options: Options,
    ) -> Result<Report, Error> {
        self.replay_any(system, &AnyProperty::all_of(properties), options)
    }

    /// Reads the rest, up to its first fault.
    pub fn replay_any(
        self,
        system: &System,
        properties: &[AnyProperty],
        options: Options,
    ) -> Result<Report, Error> {
        self.read(system, properties, options, false).map(|(report, _)| report)
    }

    fn read<'s, 'o>(
        self,
        system: &'s System,
        properties: &'s [AnyProperty],
        options: Options<'o>,
        keeps_choices: bool,
    ) -> Result<(Report, Replay<'s, 'a, 'o>), Error> {
        let context = Context::new(system, properties, self.header.is_none());
        if let Some(line) = self.timed_header.filter(|_| !context.is_timed) {
            let message =
                "the trace has version 2, which is for timed models, and this one has no time";
            return Err(self.input.error(&line, message).into());
        }
        let mut replay = Replay::new(self.input, context, options, keeps_choices);
        let outcome = match &self.header {
            Some(header) => replay.trace(header),
            None => replay.log(),
        };
        Ok((replay.report(outcome)?, replay))
    }
}
