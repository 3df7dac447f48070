//! The state-space explorer: a breadth-first search over packed states, on all cores.
//!
//! A state is a row of numbers, one for the local state of each component and one for each monitor,
//! packed into a few words. What a connector does depends on a few of those numbers, so it is worked
//! out once for each of their combinations, by the engine's code, and remembered as bits to flip.
//! States get their numbers in the order of a sequential search, whatever the number of threads.

mod context;
mod expander;
mod firing;
mod groups;
mod layout;
mod locals;
mod monitor_cache;
mod monitors;
mod options;
mod paths;
mod report;
mod search;
mod space;
mod steps;
mod store;
mod trace;
mod view;
mod worker;
mod workers;

pub use options::{Options, Semantics};
pub use report::{Counterexample, End, Label, MonitorReport, Refusal, Report, Totals};
pub use search::Progress;
pub use space::Space;

use crate::TimedPart;
use crate::monitor::{Machine, TooLarge};
use crate::program::Program;
use context::Context;
use rvmt_spec::monitor::{AnyProperty, Property};
use rvmt_spec::record::Event;
use rvmt_spec::system::System;
use search::Search;

/// A system and its properties, compiled for any number of searches.
pub struct Explorer<'a> {
    program: Program<'a>,
    properties: Vec<AnyProperty>,
    machines: Vec<Machine>,
}

impl<'a> Explorer<'a> {
    /// Like [`Explorer::of`], for properties without bounds.
    pub fn new(system: &'a System, properties: &'a [Property]) -> Result<Explorer<'a>, TooLarge> {
        Explorer::of(system, &AnyProperty::all_of(properties))
    }

    /// Compiles a system and the properties that watch it.
    pub fn of(system: &'a System, properties: &[AnyProperty]) -> Result<Explorer<'a>, TooLarge> {
        let machine = |property: &AnyProperty| Machine::of(&property.logic, property.events.len());
        let machines = properties.iter().map(machine).collect::<Result<_, _>>()?;
        Ok(Explorer {
            program: Program::compile(system),
            properties: properties.to_vec(),
            machines,
        })
    }

    /// Searches the product of the system and its monitors. A timed system is refused.
    pub fn explore(&self, options: &Options, progress: Progress) -> Result<Space<'_>, Refusal> {
        self.refuse_time()?;
        let mut space = Search::run(self.context(options.semantics), options, None, progress)?;
        let report = &mut space.report;
        if options.semantics == Semantics::Partial && report.counterexamples().next().is_some() {
            // The shortest path through partial states need not have the fewest interactions.
            let totals = report.totals;
            let same_totals = &mut |_: &Totals| progress(&totals);
            let global =
                Search::run(self.context(Semantics::Global), options, Some(report), same_totals)?;
            report.shorten_by(global.report);
        }
        Ok(space)
    }

    /// The events of a run that this explorer found. The participants of each interaction finish
    /// before the next starts.
    pub fn trace(&self, run: &Counterexample, mut visit: impl FnMut(Event)) -> Result<(), Refusal> {
        self.refuse_time()?;
        trace::events(&self.context(Semantics::Global), run, &mut visit)
    }

    fn refuse_time(&self) -> Result<(), Refusal> {
        TimedPart::first(self.program.system).map_or(Ok(()), |part| Err(Refusal::Timed(part)))
    }

    fn context(&self, semantics: Semantics) -> Context<'_> {
        Context::new(&self.program, &self.properties, &self.machines, semantics)
    }
}
