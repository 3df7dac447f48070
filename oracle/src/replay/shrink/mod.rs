//! Turns a long run into a short one that ends in the same way.
//!
//! Each attempt leaves out some choices and takes the rest in the specification, passing over those
//! that are no longer enabled. So whatever comes out is a run of the model.

mod arguments;
mod causes;
mod goal;
mod instants;
mod loops;
mod search;
mod walk;
mod write;

use super::state::Replay;
use super::{Conformance, Error, Options, Recording, Report};
use goal::Goal;
use rvmt_lang::source::Lines;
use rvmt_lang::trace::Header;
use rvmt_spec::monitor::AnyProperty;
use rvmt_spec::system::System;
use search::Search;
use std::ops::ControlFlow;
use walk::Walker;

/// A short run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shrunk {
    /// Its trace, on one thread.
    pub trace: Vec<u8>,
    /// The replay of that.
    pub report: Report,
    /// Whether the search came to its end, so that no single step can be left out.
    pub is_minimal: bool,
}

impl Recording<'_> {
    /// Replays the run, and shrinks it to its first violation, or else its error, deadlock or time-lock.
    /// There is no short run if it has none of these within the part that can be checked, or if it
    /// has a fault.
    ///
    /// The new trace gets `header`. Now and then `go_on` is told the length of the best run so far.
    pub fn shrink(
        self,
        system: &System,
        properties: &[AnyProperty],
        options: Options,
        header: &Header,
        go_on: &dyn Fn(u64) -> ControlFlow<()>,
    ) -> Result<(Report, Option<Shrunk>), Error> {
        let (report, replay) = self.read(system, properties, options, true)?;
        let Replay { context, mut branches, initial, last_answers, first_resumption, .. } = replay;
        let is_right = !matches!(report.conformance, Conformance::Fault(_));
        let Some(goal) = Goal::of(&report).filter(|_| is_right) else {
            return Ok((report, None));
        };
        let choices = branches.all.swap_remove(0).choices.unwrap_or_default();
        context.offers.remembers.set(false);
        let walker = Walker::new(&context, &initial, &first_resumption, &last_answers);
        let Some(mut search) = Search::new(&walker, &goal, choices, go_on) else {
            return Ok((report, None));
        };
        let is_minimal = search.run().is_continue();
        let trace = write::trace(&walker, &goal, header, search.choices())?;
        let short = Recording::open(Lines::new("the short run", &trace[..]))?;
        let short = short.replay_any(system, properties, Options::default())?;
        Ok((report, Some(Shrunk { trace, report: short, is_minimal })))
    }
}
