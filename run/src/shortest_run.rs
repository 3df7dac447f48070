//! The runs that the explorer found, as traces and in words.

use crate::explanation::{Participant, Step, Steps};
use crate::{Explanation, MonitoredModel, Recorder, describe};
use rvmt_impl::explore::{Counterexample, Explorer, Report};
use rvmt_lang::trace::{Closing, Ending};
use rvmt_spec::id::{Id, MonitorId, with_ids};
use rvmt_spec::model::Value;
use rvmt_spec::record::Event;
use rvmt_spec::semantics::{GlobalState, Inputs, Ready, global};
use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::Arc;

/// A shortest run to a violation, an error or a deadlock.
#[non_exhaustive]
pub struct ShortestRun<'a> {
    /// What it leads to.
    pub found: Found,
    /// Its steps.
    pub run: &'a Counterexample,
    model: &'a MonitoredModel<'a>,
    explorer: &'a Explorer<'a>,
}

/// What a search can find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Found {
    /// This property is `false`.
    Violation(MonitorId),
    /// The last step fails.
    Error,
    /// Nothing is enabled.
    Deadlock,
}

impl<'a> ShortestRun<'a> {
    /// The violations and the error of a search, the shortest first, and then the deadlock.
    pub fn all(model: &'a MonitoredModel, explorer: &'a Explorer, report: &'a Report) -> Vec<Self> {
        let violations =
            with_ids(&report.monitors).map(|(id, it)| (Found::Violation(id), &it.violation));
        let others = [(Found::Error, &report.error), (Found::Deadlock, &report.deadlock)];
        let finding = |(found, run): (_, &'a Option<_>)| {
            Some(ShortestRun { found, run: run.as_ref()?, model, explorer })
        };
        let mut findings: Vec<_> = violations.chain(others).filter_map(finding).collect();
        findings.sort_by_key(|it| (it.found == Found::Deadlock, it.run.steps()));
        findings
    }

    /// How its trace ends.
    pub fn ending(&self) -> Ending {
        match self.found {
            Found::Violation(_) => Ending::Violation,
            Found::Error => Ending::Error,
            Found::Deadlock => Ending::Deadlock,
        }
    }

    /// Why its last step fails, if it does.
    pub fn cause(&self) -> Option<String> {
        Some(describe(self.run.cause.as_ref()?, self.model.loaded(), self.model.properties()))
    }

    /// Writes it as a trace that replays on its own. Give `out` a buffer.
    pub fn write_trace(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut recorder = Recorder::new(out, self.model.loaded(), &self.model.header())?;
        self.explorer.trace(self.run, |event| recorder.record(&event)).map_err(io::Error::other)?;
        let mut closing = Closing::new(self.ending(), self.run.steps());
        closing.answers.clone_from(&self.run.answers);
        self.cause().inspect(|message| closing.set_error(self.run.steps(), message));
        recorder.close_with(Some(&closing))
    }

    /// The explanation of a violation, or else the last steps and any error, as a few lines.
    pub fn text(&self) -> String {
        let system = &self.model.loaded().system;
        let (state, steps) = self.last_steps().unwrap_or_default();
        match self.found {
            Found::Violation(monitor) if state.len() == system.components.len() => {
                let value = |read| {
                    let known = self.run.values.iter().find(|(it, _)| *it == read);
                    known.map_or(Value::Bool(false), |(_, value)| value.clone())
                };
                let property = &self.model.properties()[monitor];
                format!("{}\n", Explanation::of_state(system, property, &state, &value, &steps))
            }
            _ => {
                let lines = Steps::new(system, &Default::default(), &steps).lines();
                lines.into_iter().chain(self.cause()).map(|line| line + "\n").collect()
            }
        }
    }

    /// The state at the end and the steps that lead there, unless the initial state fails.
    fn last_steps(&self) -> Option<(GlobalState, Vec<Step>)> {
        let system = &self.model.loaded().system;
        let (mut inputs, mut state) = (Inputs::default(), None::<GlobalState>);
        let mut steps = VecDeque::<Step>::new();
        // Events say only where a step ends, and the calls on which the initial state rests.
        let initial = |inputs: &Inputs| global::initial(system, inputs).unwrap_or_default();
        let follow = |event: Event| {
            let (component, after) = match event {
                Event::Init { component, outcomes } => {
                    return drop(inputs.components.insert(component, outcomes));
                }
                Event::Fire { interaction, .. } => {
                    let number = steps.back().map_or(1, |last| last.number + 1);
                    steps.drain(..steps.len().saturating_sub(Explanation::STEPS - 1));
                    return steps.push_back(Step::new(number, interaction.origin, Vec::new()));
                }
                Event::Done { component, marking, vars, .. } => {
                    (component, Some(Arc::new(Ready { marking, vars, offered: Vec::new() })))
                }
                Event::Failed { component, .. } => (component, None),
            };
            let local = state.get_or_insert_with(|| initial(&inputs)).get_mut(component.index());
            if let (Some(local), Some(step)) = (local, steps.back_mut()) {
                step.participants.push(Participant::new(component, local.clone(), after.clone()));
                after.into_iter().for_each(|after| *local = after);
            }
        };
        self.explorer.trace(self.run, follow).ok()?;
        Some((state.unwrap_or_else(|| initial(&inputs)), steps.into()))
    }
}
