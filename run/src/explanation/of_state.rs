//! The explanation of a violation in a run whose whole states are known.

use super::{Explanation, Reading, Recent, Steps, assignment, places};
use crate::Nanoseconds;
use itertools::Itertools;
use rvmt_spec::id::{ComponentId, with_ids};
use rvmt_spec::model::Value;
use rvmt_spec::monitor::{AnyProperty, Observable, Time};
use rvmt_spec::semantics::{GlobalState, Origin, Ready};
use rvmt_spec::system::System;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A step of a run.
#[derive(Clone, Debug)]
pub struct Step {
    pub(crate) number: u64,
    time: Option<Time>,
    origin: Origin,
    pub(crate) participants: Vec<Participant>,
}

/// What a step does to one component.
#[derive(Clone, Debug)]
pub struct Participant {
    component: ComponentId,
    before: Arc<Ready>,
    after: Option<Arc<Ready>>,
}

impl Step {
    /// The step with this number, from 1.
    pub fn new(number: u64, origin: Origin, participants: Vec<Participant>) -> Step {
        Step { number, time: None, origin, participants }
    }

    /// The same step of a timed system, at an instant.
    #[must_use]
    pub fn at(self, time: Time) -> Step {
        Step { time: Some(time), ..self }
    }
}

impl Participant {
    /// One that fails has no state `after`. Clocks in `before` are as of the step's instant.
    pub fn new(component: ComponentId, before: Arc<Ready>, after: Option<Arc<Ready>>) -> Self {
        Participant { component, before, after }
    }

    /// `worker1: free -> done, x 2 -> 3`
    fn change(&self, system: &System) -> Option<String> {
        let (name, before) = (&system.components[self.component].name, &self.before);
        let Some(after) = &self.after else { return Some(format!("{name}: fails")) };
        let at = |marking| places(system, self.component, marking);
        let moved = (before.marking != after.marking)
            .then(|| format!("{} -> {}", at(&before.marking), at(&after.marking)));
        let declared = system.atom_type(self.component).declared_variables().len();
        let assigned = with_ids(before.vars.iter().zip(&after.vars).take(declared))
            .filter(|(_, (old, new))| old != new)
            .map(|(id, (old, new))| assignment(system, (self.component, id), [old, new]));
        let parts = moved.into_iter().chain(assigned).join(", ");
        (!parts.is_empty()).then(|| format!("{name}: {parts}"))
    }
}

impl Explanation {
    /// The explanation of a violation in `state`, in which the property reads each `value`.
    /// `steps` are the last [`STEPS`](Self::STEPS) that led there.
    pub fn of_state(
        system: &System,
        property: &AnyProperty,
        state: &GlobalState,
        value: &dyn Fn(Observable) -> Value,
        steps: &[Step],
    ) -> Explanation {
        let reads = property.reads();
        let read = reads.iter().filter_map(|it| it.component()).collect();
        let at = |it: ComponentId| places(system, it, &state[it].marking);
        let readings = reads.iter().map(|it| Reading::of(system, **it, value, &at)).collect();
        Explanation::new(system, &property.name, readings, Steps::new(system, &read, steps))
    }
}

impl Steps {
    /// The components that are `read` come first in each step.
    pub(crate) fn new(system: &System, read: &BTreeSet<ComponentId>, steps: &[Step]) -> Steps {
        let recent = |step: &Step| {
            let (first, others): (Vec<_>, Vec<_>) =
                step.participants.iter().partition(|it| read.contains(&it.component));
            let changes = first.iter().chain(&others).filter_map(|it| it.change(system)).collect();
            Recent {
                step: step.number,
                time: step.time.map(Nanoseconds),
                interaction: system.origin_name(step.origin),
                changes,
            }
        };
        Steps(steps.iter().map(recent).collect())
    }
}
