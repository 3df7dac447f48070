//! The engine with its caller as the scheduler, so that any interleaving can be chosen and repeated.

use super::report::Report;
use super::scheduler::Scheduler;
use crate::code::Slot;
use crate::time::Span;
use rvmt_spec::id::ComponentId;
use rvmt_spec::model::{Marking, Value};
use rvmt_spec::monitor::Time;
use rvmt_spec::semantics::{Answer, Interaction};
use rvmt_spec::timed::Interval;
use std::sync::Arc;

/// A run that moves only when told to. It uses the same scheduler as [`Engine::run`](super::Engine::run).
pub struct Stepper<'a>(Scheduler<'a>);

/// One whole move of a [`Stepper`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pick {
    /// The interaction at this position of [`Stepper::startable`], at this instant or its first.
    Step(usize, Option<Time>),
    Resume(Time),
}

impl<'a> Stepper<'a> {
    pub(super) fn new(scheduler: Scheduler<'a>) -> Stepper<'a> {
        Stepper(scheduler)
    }

    /// The interactions that the engine would choose among now.
    pub fn startable(&mut self) -> Vec<Interaction> {
        let fixed = Arc::clone(&self.0.fixed);
        let in_time = self.0.in_time(|it, keeper| {
            let choices = it.choices_in_time(&fixed, &mut keeper.agenda);
            choices
                .iter()
                .map(|choice| it.interaction_in_time(&mut keeper.agenda, choice))
                .collect()
        });
        in_time.unwrap_or_else(|| {
            let choices = self.0.choices(&fixed);
            choices.iter().map(|choice| self.0.interaction(&fixed.table, choice)).collect()
        })
    }

    /// In a timed system, the instants at which each of them may start.
    pub fn intervals(&mut self) -> Vec<Interval> {
        let fixed = Arc::clone(&self.0.fixed);
        let choices = self.0.in_time(|it, keeper| it.choices_in_time(&fixed, &mut keeper.agenda));
        choices.iter().flatten().map(|choice| choice.span.interval()).collect()
    }

    /// In a timed system, the instant of the last start or resumption.
    pub fn now(&self) -> Option<Time> {
        self.0.now()
    }

    /// The external calls on which [`Stepper::startable`] rests. Each answer names its call.
    pub fn answers(&mut self) -> Vec<Answer> {
        self.0.answers()
    }

    /// Starts the interaction at this position of [`Stepper::startable`], at its first instant.
    ///
    /// # Panics
    /// If there is none.
    pub fn start(&mut self, index: usize) {
        assert!(self.try_start(index, None), "no interaction {index} may start");
    }

    /// The same at one of its [`Stepper::intervals`].
    ///
    /// # Panics
    /// If it may not start then.
    pub fn start_at(&mut self, index: usize, at: Time) {
        assert!(self.try_start(index, Some(at)), "no interaction {index} may start at {at}");
    }

    fn try_start(&mut self, index: usize, at: Option<Time>) -> bool {
        let fixed = Arc::clone(&self.0.fixed);
        let in_time = self.0.in_time(|it, keeper| {
            let choice = *it.choices_in_time(&fixed, &mut keeper.agenda).get(index)?;
            let at = instant(choice.span, at)?;
            it.start_at(&fixed, &mut keeper.agenda, &choice, at);
            Some(())
        });
        let started = in_time.unwrap_or_else(|| {
            let choice = self.0.choices(&fixed).into_iter().nth(index);
            choice.map(|choice| self.0.start(&fixed.table, choice))
        });
        started.is_some()
    }

    /// The instants at which actions that take time may end now. Nothing starts before they have.
    pub fn resumption(&mut self) -> Option<Interval> {
        let fixed = Arc::clone(&self.0.fixed);
        self.0
            .in_time(|it, keeper| it.resumption_now(&fixed, &mut keeper.agenda))?
            .map(Span::interval)
    }

    /// Ends those actions.
    ///
    /// # Panics
    /// If the instant is not in [`Stepper::resumption`].
    pub fn resume_at(&mut self, at: Time) {
        assert!(self.try_resume(at), "nothing may resume at {at}");
    }

    fn try_resume(&mut self, at: Time) -> bool {
        self.resumption().is_some_and(|it| it.contains(at))
            && self.0.in_time(|it, keeper| it.resume_at(&mut keeper.agenda, at.0)).is_some()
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

    /// Starts an interaction as [`Stepper::start`] does, finishes all busy components, and resumes as
    /// early as may be. It does nothing if there is no such interaction, as after an interrupt.
    pub fn step(&mut self, index: usize) {
        if self.try_start(index, None) {
            self.busy().into_iter().for_each(|component| self.finish(component));
            self.resumption()
                .and_then(Interval::first)
                .into_iter()
                .for_each(|at| self.resume_at(at));
        }
    }

    /// Makes a move and finishes all busy components. It does nothing if the move is not possible,
    /// as after an interrupt.
    pub fn follow(&mut self, pick: Pick) {
        let has_moved = match pick {
            Pick::Step(index, at) => self.try_start(index, at),
            Pick::Resume(at) => self.try_resume(at),
        };
        if has_moved {
            self.busy().into_iter().for_each(|component| self.finish(component));
        }
    }

    /// The marking and the variables of a component. They mean nothing while it is busy, or after an error.
    pub fn local(&self, component: ComponentId) -> (Marking, Vec<Value>) {
        let (program, state) = self.0.view();
        let (atom, slots) = (program.atom(component), &state.slots[program.frame(component)]);
        let vars = slots[..atom.variable_count].iter().map(Slot::value).collect();
        (atom.marking(&state.controls[component]), vars)
    }

    /// The same with its clocks as they are now, and not as its last step left them.
    pub fn observed(&self, component: ComponentId) -> (Marking, Vec<Value>) {
        let ((marking, mut vars), (program, state)) = (self.local(component), self.0.view());
        for (index, clock) in program.system.atom_timing(component).clocks.iter().enumerate() {
            let now = self.now().unwrap_or_default();
            let shown = state.times[component].clocks[index].shown(now.0, clock.unit);
            vars[clock.variable] = Slot::Float(shown).value();
        }
        (marking, vars)
    }

    /// The result so far. A run that could still go on counts as interrupted.
    pub fn report(&mut self) -> Report {
        self.0.report()
    }
}

/// The wanted instant if it lies in the span. Without a wish it is the first.
fn instant(span: Span, wanted: Option<Time>) -> Option<i128> {
    let Some(at) = wanted else { return Some(span.from.first()) };
    span.interval().contains(at).then_some(at.0)
}
