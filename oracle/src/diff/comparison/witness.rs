//! The witness of a run: what the global-state semantics makes of its interactions.

use super::semantics::{Semantics, timeless};
use crate::diff::implementation::{Cause, Delivered};
use crate::diff::{Case, Difference, DifferenceKind};
use rvmt_spec::id::{MonitorId, PortId, with_ids};
use rvmt_spec::model::Value;
use rvmt_spec::monitor::{MonitorError, Observable, Time, Verdict, Watch};
use rvmt_spec::semantics::{self, Enabled, Failure, Inputs, Origin};
use rvmt_spec::timed::GlobalState;

pub(super) struct Witness<'a> {
    case: &'a Case,
    semantics: Semantics<'a>,
    pub observables: Vec<Observable>,
    /// The last state before any failure.
    pub state: GlobalState,
    watches: Vec<Watch>,
    last_ports: Vec<Option<PortId>>,
    /// What has to be delivered for each step before any failure.
    pub expected: Vec<Delivered>,
    pub failure: Option<(u64, Cause)>,
}

impl<'a> Witness<'a> {
    pub fn start(case: &'a Case, inputs: &Inputs) -> Result<Witness<'a>, Difference> {
        let semantics = Semantics::of(case.system());
        let mut witness = Witness {
            case,
            semantics,
            observables: case.observables(),
            state: timeless(im::Vector::new()),
            watches: Vec::new(),
            last_ports: vec![None; case.system().components.len()],
            expected: Vec::new(),
            failure: None,
        };
        let watches = |state: &GlobalState| {
            case.any_properties().iter().map(|it| semantics.watch(it, state)).collect()
        };
        witness.advance(None, semantics.initial(inputs), watches)?;
        Ok(witness)
    }

    pub fn step(&mut self, enabled: &Enabled, at: Time, inputs: &Inputs) -> Result<(), Difference> {
        let (system, semantics) = (self.case.system(), self.semantics);
        for step in &enabled.interaction.moves {
            self.last_ports[step.component] = Some(step.port(system));
        }
        let before = std::mem::take(&mut self.watches);
        let watches = |state: &GlobalState| {
            before.iter().map(|watch| semantics.watch_step(watch, enabled, state)).collect()
        };
        let next = semantics.fire(&self.state, enabled, at, inputs);
        self.advance(Some(enabled.interaction.origin), next, watches)
    }

    fn advance(
        &mut self,
        origin: Option<Origin>,
        next: Result<GlobalState, Failure>,
        watches: impl FnOnce(&GlobalState) -> Vec<Result<Watch, MonitorError>>,
    ) -> Result<(), Difference> {
        let step = self.expected.len() as u64;
        let state = match next {
            Ok(state) => state,
            Err(failure) => return self.fail(failure),
        };
        let numbered = |(id, watch): (MonitorId, Result<_, _>)| watch.map_err(|it| (id, it));
        match with_ids(watches(&state)).map(numbered).collect() {
            Ok(watches) => (self.state, self.watches) = (state, watches),
            Err((monitor, error)) => {
                self.failure = Some((step, Cause::Monitor(monitor, error)));
                return Ok(());
            }
        }
        let standings = self.watches.iter().map(Watch::standing).collect();
        let state = self.semantics.observed(&self.state);
        let values =
            self.observables.iter().map(|&read| Some(self.value(read, &state, origin))).collect();
        self.expected.push(Delivered { step, origin, standings, values });
        Ok(())
    }

    /// Takes in that the next step has no result.
    pub fn fail(&mut self, failure: Failure) -> Result<(), Difference> {
        let step = self.expected.len() as u64;
        let Failure::Model(error) = failure else {
            let message = format!("the calls of step {step} are reported wrongly: {failure:?}");
            return Err(Difference::new(DifferenceKind::ExternalCall, message));
        };
        self.failure = Some((step, Cause::Model(error)));
        Ok(())
    }

    fn value(
        &self,
        observable: Observable,
        state: &semantics::GlobalState,
        origin: Option<Origin>,
    ) -> Value {
        match observable {
            Observable::Variable(id, variable) => state[id].vars[variable].clone(),
            Observable::At(id, place) => Value::Bool(state[id].marking.contains(&place)),
            Observable::LastPort(id, port) => Value::Bool(self.last_ports[id] == Some(port)),
            Observable::Fired(asked) => Value::Bool(origin == Some(asked)),
        }
    }

    /// Whether a step comes no later than the one that fails. Nothing after that has meaning.
    pub fn has_meaning(&self, step: u64) -> bool {
        self.failure.as_ref().is_none_or(|(failed, _)| step <= *failed)
    }

    /// The step whose verdict ends the run.
    pub fn violation(&self) -> Option<u64> {
        let standings = self.expected.last().into_iter().flat_map(|last| &last.standings);
        let violations = standings.filter(|standing| standing.verdict == Verdict::False);
        violations.map(|standing| standing.step).min().filter(|_| !self.case.settings.keep_going)
    }
}
