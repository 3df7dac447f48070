//! The engine with its caller as the scheduler, so that any interleaving can be chosen and repeated.

use super::report::Report;
use super::scheduler::Scheduler;
use crate::code::Slot;
use rvmt_spec::id::ComponentId;
use rvmt_spec::model::{Marking, Value};
use rvmt_spec::semantics::{Answer, Interaction};
use std::sync::Arc;

/// A run that moves only when told to. It uses the same scheduler as [`Engine::run`](super::Engine::run).
pub struct Stepper<'a>(Scheduler<'a>);

impl<'a> Stepper<'a> {
    pub(super) fn new(scheduler: Scheduler<'a>) -> Stepper<'a> {
        Stepper(scheduler)
    }

    /// The interactions that the engine would choose among now.
    pub fn startable(&mut self) -> Vec<Interaction> {
        let fixed = Arc::clone(&self.0.fixed);
        self.0
            .choices(&fixed)
            .iter()
            .map(|choice| self.0.interaction(&fixed.table, choice))
            .collect()
    }

    /// The external calls on which [`Stepper::startable`] rests. Each answer names its call.
    pub fn answers(&mut self) -> Vec<Answer> {
        self.0.answers()
    }

    /// Starts the interaction at this position of [`Stepper::startable`].
    ///
    /// # Panics
    /// If there is none.
    pub fn start(&mut self, index: usize) {
        let fixed = Arc::clone(&self.0.fixed);
        let choice = self.0.choices(&fixed).into_iter().nth(index);
        self.0.start(
            &fixed.table,
            choice.unwrap_or_else(|| panic!("no interaction {index} may start")),
        );
    }

    /// The busy components, in the order in which they became busy.
    pub fn busy(&self) -> Vec<ComponentId> {
        self.0.jobs.iter().map(|job| job.local.component).collect()
    }

    /// Takes the β step of a component.
    ///
    /// # Panics
    /// If it is not busy.
    pub fn finish(&mut self, component: ComponentId) {
        let position = self.0.jobs.iter().position(|job| job.local.component == component);
        let mut job = position
            .and_then(|position| self.0.jobs.remove(position))
            .expect("the component is busy");
        job.delay = std::time::Duration::ZERO;
        let fixed = Arc::clone(&self.0.fixed);
        job.run(&fixed.world);
        self.0.take_back(&fixed.table, job);
    }

    /// Starts an interaction as [`Stepper::start`] does, and finishes all busy components. It does
    /// nothing if there is no such interaction, as after an interrupt.
    pub fn step(&mut self, index: usize) {
        let fixed = Arc::clone(&self.0.fixed);
        let Some(choice) = self.0.choices(&fixed).into_iter().nth(index) else { return };
        self.0.start(&fixed.table, choice);
        self.busy().into_iter().for_each(|component| self.finish(component));
    }

    /// The marking and the variables of a component. They mean nothing while it is busy, or after an error.
    pub fn local(&self, component: ComponentId) -> (Marking, Vec<Value>) {
        let (program, state) = self.0.view();
        let (atom, slots) = (program.atom(component), &state.slots[program.frame(component)]);
        let vars = slots[..atom.variable_count].iter().map(Slot::value).collect();
        (atom.marking(&state.controls[component]), vars)
    }

    /// The result so far. A run that could still go on counts as interrupted.
    pub fn report(&mut self) -> Report {
        self.0.report()
    }
}
