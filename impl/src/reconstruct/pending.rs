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
    /// How many steps at the front are complete, so that their global states are known.
    known: usize,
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
            known: 0,
            busy: vec![None; components],
            abandoned: None,
        }
    }

    /// How many interactions have begun.
    pub fn begun(&self) -> u64 {
        self.delivered + self.steps.len() as u64
    }

    pub fn known(&self) -> usize {
        self.known
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// Whether an interaction among these distinct components can begin.
    #[inline(always)]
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
    #[inline(always)]
    pub fn begin(&mut self, label: L, participants: &[usize]) -> u64 {
        self.steps.push_back(Step { label, changes: SmallVec::new(), missing: participants.len() });
        let step = self.begun();
        participants.iter().for_each(|&component| self.busy[component] = Some(step));
        step
    }

    /// The β step of a component that is busy with `step`.
    #[inline(always)]
    pub fn publish(&mut self, step: u64, component: usize, state: S) {
        self.busy[component] = None;
        let step = &mut self.steps[(step - self.delivered - 1) as usize];
        step.changes.push((component, state));
        step.missing -= 1;
        while self.steps.get(self.known).is_some_and(|step| step.missing == 0) {
            self.known += 1;
        }
    }

    pub fn abandon(&mut self, step: u64, component: usize) {
        if self.abandoned.is_none_or(|(first, _)| step < first) {
            self.abandoned = Some((step, component));
        }
    }

    /// Moves the known steps to an empty queue. It fails if there are none and none can come.
    pub fn take(&mut self, taken: &mut VecDeque<Step<S, L>>) -> Result<(), Error> {
        if let Some((step, component)) = self.abandoned
            && step == self.delivered + 1
        {
            return Err(Error::Abandoned { component, step });
        }
        let known = std::mem::take(&mut self.known);
        self.delivered += known as u64;
        // The writers wait meanwhile, so it moves whichever are fewer: these or the others.
        if 2 * known > self.steps.len() {
            std::mem::swap(&mut self.steps, taken);
            self.steps.extend(taken.drain(known..));
        } else {
            taken.extend(self.steps.drain(..known));
        }
        Ok(())
    }
}
