//! Paths through the store, as counterexamples.

use super::context::Context;
use super::expander::Expander;
use super::report::{Counterexample, Label, Refusal};
use super::steps::StepId;
use super::store::Store;
use crate::engine::Cause;
use rvmt_spec::id::MonitorId;
use rvmt_spec::semantics::Origin;

/// A state, and perhaps a step from it.
pub type PathEnd = (usize, Option<StepId>);

pub struct Paths<'a> {
    expander: Expander<'a>,
    store: &'a Store,
    /// The state at the end of the last counterexample.
    packed: Vec<u64>,
}

impl<'a> Paths<'a> {
    pub fn new(context: &'a Context<'a>, store: &'a Store) -> Paths<'a> {
        Paths { expander: Expander::new(context), store, packed: Vec::new() }
    }

    pub fn violation(&mut self, end: PathEnd, id: MonitorId) -> Result<Counterexample, Refusal> {
        let mut run = self.run_to(end)?;
        run.values = self.expander.monitors.values(&self.packed, run.origins().last(), id);
        Ok(run)
    }

    pub fn deadlock(&mut self, end: PathEnd) -> Result<Counterexample, Refusal> {
        let mut run = self.run_to(end)?;
        let firing = &mut self.expander.steps.firing;
        firing.enter(self.store.get(end.0));
        for &label in &self.expander.context.labels {
            let Label::Interaction(origin) = label else { continue };
            firing.resolve(origin)?;
            let mut answers = firing.answers();
            answers.retain(|answer| !run.answers.contains(answer));
            run.answers.extend(answers);
        }
        Ok(run)
    }

    /// The interactions on a shortest path. Its β steps are left out: whatever may start in a
    /// partial state may start once all components have finished.
    pub fn run_to(&mut self, (last, last_step): PathEnd) -> Result<Counterexample, Refusal> {
        let (mut run, mut last_source) = (Counterexample::default(), 0);
        let path = self.store.path_to(last);
        for (index, &source) in path.iter().enumerate() {
            let step = path.get(index + 1).map(|&target| self.step_between(source, target));
            if let Some(step) = step.or(last_step)
                && let Label::Interaction(origin) = self.expander.context.labels[step.label]
            {
                run.choices.push((origin, step.choice));
                last_source = source;
            }
        }
        self.packed = self.store.get(last_source).to_vec();
        if let Some(&(origin, choice)) = run.choices.last() {
            run.cause = self.take(origin, choice)?;
        }
        Ok(run)
    }

    fn step_between(&mut self, source: usize, target: usize) -> StepId {
        let (steps, targets) = self.expander.successors(self.store.get(source));
        let wanted = self.store.get(target);
        let position = targets.chunks(wanted.len()).position(|state| state == wanted);
        steps[position.expect("a state is a successor of its parent")]
    }

    /// Moves `packed` on by an interaction, or tells why that fails. The search has taken this step
    /// already, so its numbers fit.
    fn take(&mut self, origin: Origin, choice: u32) -> Result<Option<Cause>, Refusal> {
        let (firing, monitors) = (&mut self.expander.steps.firing, &mut self.expander.monitors);
        firing.enter(&self.packed);
        firing.resolve(origin)?;
        firing.select(choice as usize);
        let transferred = firing.fire()?.map_err(|error| Cause::Model(*error));
        Ok(transferred.err().or_else(|| firing.first_fault()).or_else(|| {
            firing.apply(&mut self.packed).ok()?;
            monitors.step(&mut self.packed, Some((origin, &firing.relevant_to(origin)))).ok()?.err()
        }))
    }
}
