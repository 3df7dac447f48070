//! The steps whose global states have not been delivered: the paper's sequence of tuples, with each
//! tuple cut down to the entries that differ from the one before.

use super::error::Error;
use smallvec::SmallVec;
use std::collections::VecDeque;

pub(super) struct Step<S, L> {
    pub label: L,
    /// The participants that have published so far, with their states.
    pub changes: SmallVec<[(usize, S); 2]>,
    missing: usize,
}

pub(super) struct Pending<S, L> {
    steps: VecDeque<Step<S, L>>,
    /// The step of the last global state that was taken.
    delivered: u64,
    /// For each component, the step that it is busy with.
    busy: Vec<Option<u64>>,
    /// The first step that will never be complete, and a component that it lacks.
    abandoned: Option<(u64, usize)>,
}

impl<S, L> Pending<S, L> {
    pub fn new(components: usize) -> Self {
        Pending {
            steps: VecDeque::new(),
            delivered: 0,
            busy: vec![None; components],
            abandoned: None,
        }
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// Whether an interaction among these distinct components can begin.
    pub fn admits(&self, participants: &[usize]) -> Result<(), Error> {
        if let Some((step, component)) = self.abandoned {
            return Err(Error::Abandoned { component, step });
        }
        participants.iter().try_for_each(|&component| match self.busy[component] {
            Some(step) => Err(Error::Busy { component, step }),
            None => Ok(()),
        })
    }

    /// Adds an interaction that it admits, and gives its step.
    pub fn begin(&mut self, label: L, participants: &[usize]) -> u64 {
        self.steps.push_back(Step { label, changes: SmallVec::new(), missing: participants.len() });
        let step = self.delivered + self.steps.len() as u64;
        participants.iter().for_each(|&component| self.busy[component] = Some(step));
        step
    }

    /// The β step of a component that is busy with `step`.
    pub fn publish(&mut self, step: u64, component: usize, state: S) {
        self.busy[component] = None;
        let step = &mut self.steps[(step - self.delivered - 1) as usize];
        step.changes.push((component, state));
        step.missing -= 1;
    }

    pub fn abandon(&mut self, step: u64, component: usize) {
        if self.abandoned.is_none_or(|(first, _)| step < first) {
            self.abandoned = Some((step, component));
        }
    }

    pub fn oldest_is_complete(&self) -> bool {
        self.steps.front().is_some_and(|step| step.missing == 0)
    }

    /// The oldest step, if all of its participants have published.
    pub fn take(&mut self) -> Result<Option<Step<S, L>>, Error> {
        if let Some((step, component)) = self.abandoned
            && step == self.delivered + 1
        {
            return Err(Error::Abandoned { component, step });
        }
        let oldest = self.steps.pop_front_if(|step| step.missing == 0);
        self.delivered += u64::from(oldest.is_some());
        Ok(oldest)
    }
}
