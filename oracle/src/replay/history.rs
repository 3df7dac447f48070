//! The witness so far: its last state, the properties that watch it, and its last few steps.

use super::effect::{Clocks, Effect};
use super::offers::Offer;
use super::step::{Context, Initial};
use super::{Cause, RunError};
use rvmt_run::explanation::{self, Explanation, Participant};
use rvmt_spec::id::{ComponentId, Id, with_ids};
use rvmt_spec::monitor::{MonitorError, Standing, Time, Verdict, Watch};
use rvmt_spec::semantics::{
    Answer, Enabled, Failure, GlobalState, Inputs, ModelError, Origin, Outcome, Ready, global,
    transfer,
};
use rvmt_spec::system::System;
use rvmt_spec::timed::{self, Deadline, LocalTime, Outlook, Prospect};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

/// A step of the witness, as what it changed.
#[derive(Debug)]
pub(super) struct Step {
    pub number: u64,
    pub origin: Origin,
    pub time: Option<Time>,
    pub effects: Vec<Arc<Effect>>,
    /// The verdicts after it.
    pub standings: Arc<[Standing]>,
}

#[derive(Clone, Default)]
pub(super) struct History {
    /// The state that β* reaches. A component whose result is not known keeps its last one.
    pub settled: GlobalState,
    /// Its time and clocks, if the system is timed.
    pub clocks: Option<Clocks>,
    /// The steps that have started.
    pub steps: u64,
    /// The last step of the witness. It stays behind after one that fails or lacks an input.
    pub reached: Option<u64>,
    pub standings: Arc<[Standing]>,
    pub violations: Vec<Arc<Explanation>>,
    pub model_error: Option<(u64, ModelError)>,
    /// All that goes wrong in that step. Which comes first is up to an engine's order of execution.
    pub faults: Vec<ModelError>,
    pub monitor_error: Option<RunError>,
    watches: Vec<Watch>,
    recent: VecDeque<Arc<Step>>,
}

impl Step {
    fn explained(&self, system: &System) -> explanation::Step {
        let participant = |it: &Arc<Effect>| {
            Participant::new(it.component, it.as_found(system), it.after.clone().ok())
        };
        let participants = self.effects.iter().map(participant).collect();
        let step = explanation::Step::new(self.number, self.origin, participants);
        self.time.into_iter().fold(step, explanation::Step::at)
    }
}

impl History {
    /// The witness that has only its initial state, or not even that.
    pub(super) fn start(context: &Context, initial: Initial) -> History {
        let mut history = History::default();
        match initial {
            Ok((state, clocks)) => {
                (history.settled, history.clocks, history.reached) = (state, clocks, Some(0));
                let timed = history.timed();
                let start = |it| match &timed {
                    Some(state) => Watch::start_timed(context.system, it, state),
                    None => Watch::start_with(it, &history.settled, context.system.arithmetic),
                };
                history.watch(context.properties.iter().map(start).collect());
                history.explain_violations(context);
            }
            Err(failure) => history.fail(failure),
        }
        history
    }

    /// Counts a step whose effects are not known.
    pub(super) fn skip(&mut self) {
        self.steps += 1;
    }

    /// Notes that the last step fails, if the model is the cause.
    pub(super) fn fail(&mut self, failure: Failure) {
        self.fail_at(self.steps, failure);
    }

    /// The same for the end of the actions that take time, which counts as part of the next step.
    pub(super) fn fail_to_resume(&mut self, failure: Failure) {
        self.fail_at(self.steps + 1, failure);
    }

    fn fail_at(&mut self, step: u64, failure: Failure) {
        if let Failure::Model(error) = failure {
            self.faults.push(error.clone());
            self.model_error.get_or_insert((step, error));
        }
    }

    pub(super) fn now(&self) -> Option<Time> {
        self.clocks.as_ref().map(|clocks| clocks.now)
    }

    /// The settled state of a timed system.
    pub(super) fn timed(&self) -> Option<timed::GlobalState> {
        let clocks = self.clocks.as_ref()?;
        Some(timed::State::new(clocks.now, self.settled.clone(), clocks.times.clone()))
    }

    pub(super) fn outlook(&self, system: &System, answers: &[Answer]) -> Option<Outlook> {
        Some(timed::global::outlook(system, &self.timed()?, answers))
    }

    /// What an origin may fire in the settled state.
    pub(super) fn offers(
        &self,
        context: &Context,
        answers: &[Answer],
        origin: Origin,
    ) -> Rc<[Rc<Offer>]> {
        match self.outlook(context.system, answers) {
            Some(outlook) => Offer::all_of(&outlook, |it| it == origin),
            None => context.offers.at(&self.settled, answers, origin),
        }
    }

    /// Lets time pass.
    pub(super) fn pass(&mut self, to: Time) {
        self.clocks.iter_mut().for_each(|clocks| clocks.now = to);
    }

    /// Ends the actions that take time, at this instant.
    pub(super) fn resume(&mut self, system: &System, at: Time) {
        self.pass(at);
        let clocks = self.clocks.as_ref().filter(|_| self.model_error.is_none());
        match clocks.map(|clocks| timed::global::resume(system, clocks, at)) {
            Some(Ok(clocks)) => self.clocks = Some(clocks),
            Some(Err(failure)) => self.fail_to_resume(failure),
            None => {}
        }
    }

    /// Takes a step. Gives it back if it is a step of the witness.
    pub(super) fn advance(
        &mut self,
        context: &Context,
        enabled: &Enabled,
        effects: Vec<Arc<Effect>>,
    ) -> Option<Arc<Step>> {
        let mut is_known = self.is_complete();
        self.steps += 1;
        for effect in &effects {
            effect.set_clocks(&mut self.clocks);
            match &effect.after {
                Ok(after) => drop(self.settled.set(effect.component.index(), after.clone())),
                Err(failure) => {
                    self.fail(failure.clone());
                    is_known = false;
                }
            }
        }
        if !is_known {
            return None;
        }
        if effects.iter().any(|effect| context.read_by_rules.contains(&effect.component))
            && let Err(cycle) = context.offers.check_priorities(&self.settled)
        {
            self.fail(cycle);
            return None;
        }
        self.reached = Some(self.steps);
        if self.monitor_error.is_none() {
            let timed = self.timed();
            let step = |watch: &Watch| match &timed {
                Some(state) => watch.step_timed(context.system, enabled, state),
                None => watch.step(context.system, enabled, &self.settled),
            };
            self.watch(self.watches.iter().map(step).collect());
        }
        let (origin, standings) = (enabled.interaction.origin, self.standings.clone());
        let step =
            Arc::new(Step { number: self.steps, origin, time: self.now(), effects, standings });
        if self.recent.len() == Explanation::STEPS {
            self.recent.pop_front();
        }
        self.recent.push_back(step.clone());
        self.explain_violations(context);
        Some(step)
    }

    pub(super) fn watches(&self) -> &[Watch] {
        &self.watches
    }

    /// Whether every step that has started is a step of the witness.
    pub(super) fn is_complete(&self) -> bool {
        self.reached == Some(self.steps)
    }

    pub(super) fn is_deadlock(&self, system: &System, answers: &[Answer]) -> bool {
        let is_stuck =
            |origin| global::enabled_at(system, &self.settled, answers, origin).is_empty();
        match self.clocks {
            Some(_) => self.standstill(system, answers).is_some_and(|it| it.deadlines.is_empty()),
            None => self.is_complete() && global::origins(system).into_iter().all(is_stuck),
        }
    }

    /// The first deadline of a state in which nothing can fire.
    pub(super) fn time_lock(&self, system: &System, answers: &[Answer]) -> Option<Deadline> {
        self.standstill(system, answers)?.first_deadlines().first().copied().cloned()
    }

    fn standstill(&self, system: &System, answers: &[Answer]) -> Option<Outlook> {
        let outlook = self.outlook(system, answers).filter(|_| self.is_complete());
        // A guard without its answer may set a deadline, or keep another interaction from firing.
        let is_known = |it: &Prospect| self.missing_answer(system, &it.enabled).is_none();
        outlook.filter(|it| {
            !it.is_resuming && it.choices().is_empty() && it.prospects.iter().all(is_known)
        })
    }

    /// The call if an interaction counts as enabled only because a guard's call has no answer.
    pub(super) fn missing_answer(&self, system: &System, enabled: &Enabled) -> Option<Failure> {
        let ready = |component: ComponentId| &*self.settled[component];
        let attempt =
            |down| transfer(system, enabled, ready, &Inputs { down, ..Inputs::default() });
        let failure @ Failure::MissingInput(_, callee) = attempt(Vec::new()).err()? else {
            return None;
        };
        // A call in `down` would take this outcome, and so fail in another way.
        let probe = Outcome { callee, effect: Err(String::new()) };
        (attempt(vec![probe]).err()? == failure).then_some(failure)
    }

    /// The settled state of one component.
    pub(super) fn local(&self, it: ComponentId) -> (Option<&Arc<Ready>>, Option<&Arc<LocalTime>>) {
        (self.settled.get(it.index()), self.clocks.as_ref().map(|clocks| &clocks.times[it]))
    }

    /// Whether two histories, whose states can differ only in `touched`, have the same futures.
    pub(super) fn agrees(
        &self,
        other: &History,
        mut touched: impl Iterator<Item = ComponentId>,
    ) -> bool {
        touched.all(|it| self.local(it) == other.local(it))
            && (self.reached, &self.model_error) == (other.reached, &other.model_error)
            && (&self.monitor_error, &self.watches) == (&other.monitor_error, &other.watches)
    }

    /// The first step that fails, given the last one that the monitors have seen.
    pub(super) fn error(&self, known: Option<u64>) -> Option<RunError> {
        let of_model = |(step, error)| RunError { step, cause: Cause::Model(error) };
        let of_monitor = self.monitor_error.clone().filter(|error| Some(error.step) <= known);
        of_monitor.or_else(|| self.model_error.clone().map(of_model))
    }

    /// If one monitor fails, all stay as they were.
    fn watch(&mut self, results: Vec<Result<Watch, MonitorError>>) {
        let named = |(id, result): (_, Result<_, _>)| result.map_err(|it| Cause::Monitor(id, it));
        match with_ids(results).map(named).collect() {
            Ok(watches) => self.watches = watches,
            Err(cause) => self.monitor_error = Some(RunError { step: self.steps, cause }),
        }
        let standings = self.watches.iter().map(Watch::standing);
        if !standings.clone().eq(self.standings.iter().copied()) {
            self.standings = standings.collect();
        }
    }

    fn explain_violations(&mut self, context: &Context) {
        let just_violated = Standing { verdict: Verdict::False, step: self.steps };
        for (property, watch) in context.properties.iter().zip(&self.watches) {
            if watch.standing() == just_violated {
                let observed = self.timed().map(|state| timed::observed(context.system, &state));
                let state = observed.as_ref().unwrap_or(&self.settled);
                let value = |observable| watch.value(observable, state);
                let steps: Vec<_> =
                    self.recent.iter().map(|step| step.explained(context.system)).collect();
                let explanation =
                    Explanation::of_state(context.system, property, state, &value, &steps);
                self.violations.push(Arc::new(explanation));
            }
        }
    }
}
