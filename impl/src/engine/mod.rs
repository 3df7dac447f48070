//! The engine: runs a system on many threads and monitors its witness trace.
//!
//! One thread at a time holds the scheduler, which starts interactions and runs brief component
//! steps itself. A thread leaves it to run a long step, and any other thread takes it over.

mod agenda;
mod job;
mod local_step;
mod notifier;
mod observer;
mod options;
mod pool;
mod reconstruction;
mod report;
mod scheduler;
mod stepper;
mod sync;
mod timed;
mod timing;
mod wall_clock;

#[cfg(test)]
mod pool_tests;
#[cfg(test)]
mod shortcut_tests;

pub use crate::code::{Printf, burn};
pub use crate::resolve::INTERACTION_LIMIT;
pub use observer::{Observer, Ports};
pub use options::{HandOff, Options};
pub use reconstruction::Witness;
pub use report::{Cause, Change, End, RecentStep, Report, RunError, Violation};
pub use stepper::{Pick, Stepper};

use crate::code::World;
use crate::monitor::{Machine, TooLarge};
use crate::program::Program;
use notifier::Notifier;
use reconstruction::Reconstruction;
use rvmt_spec::id::ComponentId;
use rvmt_spec::monitor::{AnyProperty, Observable, Property};
use rvmt_spec::system::System;
use scheduler::Scheduler;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A system and its properties, compiled once for any number of runs.
pub struct Engine<'a> {
    program: Program<'a>,
    properties: Vec<AnyProperty>,
    machines: Vec<Machine>,
}

impl<'a> Engine<'a> {
    /// Like [`Engine::of`], for properties without bounds.
    pub fn new(system: &'a System, properties: &'a [Property]) -> Result<Engine<'a>, TooLarge> {
        Engine::of(system, &AnyProperty::all_of(properties))
    }

    /// Compiles a system and the properties that watch it.
    pub fn of(system: &'a System, properties: &[AnyProperty]) -> Result<Engine<'a>, TooLarge> {
        let machines = properties
            .iter()
            .map(|it| Machine::in_system(&it.logic, it.events.len(), system.is_timed()));
        Ok(Engine {
            machines: machines.collect::<Result<_, _>>()?,
            program: Program::compile(system),
            properties: properties.to_vec(),
        })
    }

    /// The components for which the witness waits, besides [`Options::instrumented`]: those that the
    /// properties read, and those that decide whether the priorities form a cycle.
    pub fn instrumented(&self) -> BTreeSet<ComponentId> {
        let time = self.program.system.time().map(|(owner, it)| Observable::Variable(owner, it));
        crate::monitor::observables(&self.program, &self.properties)
            .iter()
            .filter(|&&read| Some(read) != time)
            .filter_map(|read| read.component())
            .collect()
    }

    /// Runs the system until the options, a deadlock, a violation, an error or an interrupt end it.
    ///
    /// # Panics
    /// If the observer panics, after all threads have stopped.
    pub fn run(&self, options: &Options, ports: Ports) -> Report {
        let mut scheduler = self.scheduler(options, ports);
        let threads = scheduler.useful_threads();
        if threads == 1 {
            scheduler.never_hand_off();
        }
        let fixed = Arc::clone(&scheduler.fixed);
        pool::run(scheduler, &fixed, threads).report()
    }

    /// A run in which the caller chooses every interaction and the moment of every β step,
    /// unless the options say [`HandOff::Never`].
    pub fn stepper<'r>(&'r self, options: &Options, ports: Ports<'r>) -> Stepper<'r> {
        let hand_off =
            if options.hand_off == HandOff::Never { HandOff::Never } else { HandOff::Always };
        let options = Options { hand_off, ..options.clone() };
        Stepper::new(self.scheduler(&options, ports))
    }

    /// A stepper that has come back to where these calls of [`Stepper::step`] once led. On the way
    /// `rand` gives what it gave, and `printf`, `sleep` and `burn` do nothing. A host is called again.
    pub fn stepper_after<'r>(
        &'r self,
        options: &Options,
        ports: Ports<'r>,
        steps: &[usize],
    ) -> Stepper<'r> {
        self.repeat(options, ports, &|stepper| steps.iter().for_each(|&index| stepper.step(index)))
    }

    /// The same for calls of [`Stepper::follow`].
    pub fn stepper_following<'r>(
        &'r self,
        options: &Options,
        ports: Ports<'r>,
        picks: &[Pick],
    ) -> Stepper<'r> {
        self.repeat(options, ports, &|stepper| picks.iter().for_each(|&pick| stepper.follow(pick)))
    }

    fn repeat<'r>(
        &'r self,
        options: &Options,
        ports: Ports<'r>,
        steps: &dyn Fn(&mut Stepper),
    ) -> Stepper<'r> {
        let options = Options { hand_off: HandOff::Always, is_repeating: true, ..options.clone() };
        let scheduler = self.scheduler(&options, ports);
        let (fixed, mut stepper) = (Arc::clone(&scheduler.fixed), Stepper::new(scheduler));
        steps(&mut stepper);
        fixed.world.set_repeating(false);
        stepper
    }

    fn scheduler<'r, 'p: 'r>(&'r self, options: &Options, ports: Ports<'p>) -> Scheduler<'r> {
        let program = &self.program;
        let world = World::new(
            &program.system.model,
            ports.host,
            ports.interrupt,
            options.printf,
            options.seed,
        );
        world.set_repeating(options.is_repeating);
        let observer = ports.observer.map(|observer| observer as &mut dyn Observer);
        let notifier = Notifier::new(program, observer, options.record);
        let reconstruction = Reconstruction::new(
            program,
            &self.properties,
            &self.machines,
            options,
            notifier.reads_witness,
        );
        Scheduler::new(program, world, reconstruction, notifier, options)
    }
}
