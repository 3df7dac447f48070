//! The state-space explorer: a breadth-first search over packed states, on all cores.
//!
//! A state is a row of numbers, one for the local state of each component and one for each monitor,
//! packed into a few words. What a connector does depends on a few of those numbers, so it is worked
//! out once for each of their combinations, by the engine's code, and remembered as bits to flip.
//! States get their numbers in the order of a sequential search, whatever the number of threads.

mod context;
mod crew;
mod expander;
mod firing;
mod groups;
mod layout;
mod locals;
mod monitor_cache;
mod monitors;
mod options;
mod report;
mod search;
mod steps;
mod store;
mod story;
mod survey;
mod trace;
mod view;

pub use options::{Options, Semantics};
pub use report::{Counterexample, End, Label, MonitorReport, Refusal, Report, Totals};

use crate::monitor::{Machine, TooLarge};
use crate::program::Program;
use context::Context;
use expander::{Expander, Sight};
use layout::Layout;
use rvmt_spec::monitor::Property;
use rvmt_spec::record::Event;
use rvmt_spec::system::System;
use search::Search;
use std::ops::ControlFlow;
use store::Store;

/// Hears the totals so far, many times a second, and may end the search.
pub type Progress<'a> = &'a mut dyn FnMut(&Totals) -> ControlFlow<()>;

/// A system and its properties, compiled for any number of searches.
pub struct Explorer<'a> {
    program: Program<'a>,
    properties: &'a [Property],
    machines: Vec<Machine>,
}

/// The states that a search found. They are numbered from 0, the initial one.
pub struct Space<'a> {
    pub report: Report,
    context: Context<'a>,
    layout: Layout,
    store: Store,
}

impl<'a> Explorer<'a> {
    /// Compiles a system and the properties that watch it.
    pub fn new(system: &'a System, properties: &'a [Property]) -> Result<Explorer<'a>, TooLarge> {
        let machine = |property: &Property| Machine::new(&property.logic, property.events.len());
        let machines = properties.iter().map(machine).collect::<Result<_, _>>()?;
        Ok(Explorer { program: Program::compile(system), properties, machines })
    }

    /// Searches the product of the system and its monitors.
    pub fn explore(&self, options: &Options, progress: Progress) -> Result<Space<'_>, Refusal> {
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
        trace::tell(&self.context(Semantics::Global), run, &mut visit)
    }

    fn context(&self, semantics: Semantics) -> Context<'_> {
        Context::new(&self.program, self.properties, &self.machines, semantics)
    }
}

impl Space<'_> {
    /// Frees the states.
    pub fn into_report(self) -> Report {
        self.report
    }

    /// Visits each transition between states that were found, in the order of the sources.
    pub fn try_for_each_transition<E>(
        &self,
        mut visit: impl FnMut(usize, Label, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut expander = Expander::new(&self.context, &self.layout);
        let (mut targets, mut labels) = (Vec::new(), Vec::new());
        for source in 0..self.store.len() {
            targets.clear();
            // Only a state that the search did not get to can fail to expand.
            let _ = expander.expand(self.store.get(source), &mut targets, |step, sight| {
                labels.extend((sight == Sight::Target).then(|| self.context.labels[step.label]));
            });
            for (label, target) in labels.drain(..).zip(targets.chunks(self.layout.words())) {
                self.store.find(target).map_or(Ok(()), |target| visit(source, label, target))?;
            }
        }
        Ok(())
    }
}
