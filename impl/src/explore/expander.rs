//! The successors of a packed state.

use super::context::{Context, Halt};
use super::monitor_cache::MonitorCache;
use super::options::Semantics;
use super::report::Label;
use super::steps::{Effect, StepId, Steps};
use crate::engine::Cause;
use rvmt_spec::id::MonitorId;
use rvmt_spec::monitor::Verdict;
use std::ops::Range;

/// The most words that one list of successors takes.
const MAX_TARGET_WORDS: usize = 16 << 20;

/// What comes of a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StepResult {
    /// It leads to the next state of the list.
    Target,
    Failure,
    /// It changes a verdict, besides having a target.
    Verdict(MonitorId, Verdict),
}

/// One thread's means of listing successors, for as long as the layout stays the same.
pub struct Expander<'a> {
    pub context: &'a Context<'a>,
    pub steps: Steps<'a>,
    pub monitors: MonitorCache<'a>,
}

impl<'a> Expander<'a> {
    pub fn new(context: &'a Context<'a>) -> Expander<'a> {
        Expander { context, steps: Steps::new(context), monitors: MonitorCache::new(context) }
    }

    /// The steps from a state that lead to states, and those states in a row. They are cut short only
    /// for a state that the search did not get to.
    pub fn successors(&mut self, packed: &[u64]) -> (Vec<StepId>, Vec<u64>) {
        let count = self.context.groups.len();
        let (mut steps, mut targets) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let _ = self.expand(packed, &mut targets, |step, result| {
            steps.extend((result == StepResult::Target).then_some(step));
        });
        (steps, targets)
    }

    /// Appends the successors of a state to `targets`, always in the same order.
    #[inline]
    pub fn expand(
        &mut self,
        packed: &[u64],
        targets: &mut Vec<u64>,
        mut visit: impl FnMut(StepId, StepResult),
    ) -> Result<(), Halt> {
        self.steps.begin_state();
        if self.context.failure_field().get(packed) == 1 {
            let positions = self.steps.while_failing(packed)?;
            return self.take(packed, positions, targets, &mut visit);
        }
        for group in 0..self.context.groups.len() {
            let positions = self.steps.of_group(packed, group)?;
            self.take(packed, positions, targets, &mut visit)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn take(
        &mut self,
        packed: &[u64],
        positions: Range<u32>,
        targets: &mut Vec<u64>,
        visit: &mut impl FnMut(StepId, StepResult),
    ) -> Result<(), Halt> {
        for position in positions {
            let (step, flips) = self.steps.get(position);
            let (id, first) = (step.id, targets.len());
            match (packed, flips) {
                ([word], [flip]) => targets.push(word ^ flip.bits),
                _ if first > MAX_TARGET_WORDS => return Err(Halt::OutOfMemory),
                _ => {
                    targets.try_reserve(packed.len()).map_err(|_| Halt::OutOfMemory)?;
                    targets.extend_from_slice(packed);
                    flips.iter().for_each(|flip| targets[first + flip.word as usize] ^= flip.bits);
                }
            }
            let is_plain = step.effect == Effect::Moves && !self.monitors.is_needed();
            if is_plain || self.conclude(position, &mut targets[first..], visit)? {
                visit(id, StepResult::Target);
            } else {
                targets.truncate(first);
                visit(id, StepResult::Failure);
            }
        }
        Ok(())
    }

    /// Lets the monitors read the target of a step, and tells whether it is a state.
    fn conclude(
        &mut self,
        position: u32,
        target: &mut [u64],
        visit: &mut impl FnMut(StepId, StepResult),
    ) -> Result<bool, Halt> {
        let (step, _) = self.steps.get(position);
        match (step.effect, self.context.labels[step.id.label]) {
            (Effect::Fails, _) => return Ok(false),
            (Effect::FailsLater, _) => {}
            (Effect::Moves, Label::Beta(_)) => return Ok(true),
            (Effect::Moves, Label::Interaction(origin)) => {
                match self.monitors.step(target, Some((origin, &step.relevant_to)))? {
                    Ok(()) => {
                        for &(monitor, verdict) in &self.monitors.changes {
                            visit(step.id, StepResult::Verdict(monitor, verdict));
                        }
                        return Ok(true);
                    }
                    Err(Cause::Model(_)) if self.context.semantics == Semantics::Partial => {}
                    Err(_) => return Ok(false),
                }
            }
        }
        self.context.failure_field().set(target, 1)?;
        Ok(true)
    }
}
