//! The successors of a packed state.

use super::context::{Context, Halt};
use super::layout::Layout;
use super::monitor_cache::MonitorCache;
use super::steps::{Effect, StepId, Steps};
use super::{Label, Semantics};
use crate::engine::Cause;
use rvmt_spec::id::MonitorId;
use rvmt_spec::monitor::Verdict;
use std::ops::Range;

/// The most words that one list of successors takes.
const MAX_TARGET_WORDS: usize = 16 << 20;

/// What there is to say of a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sight {
    /// It leads to the next state of the list.
    Target,
    Failure,
    /// It changes a verdict, besides having a target.
    Verdict(MonitorId, Verdict),
}

/// One thread's means of listing successors, for as long as the layout stays the same.
pub struct Expander<'a> {
    pub context: &'a Context<'a>,
    pub layout: Layout,
    pub steps: Steps<'a>,
    pub monitors: MonitorCache<'a>,
}

impl<'a> Expander<'a> {
    pub fn new(context: &'a Context<'a>, layout: &Layout) -> Expander<'a> {
        let (steps, monitors) = (Steps::new(context, layout), MonitorCache::new(context, layout));
        Expander { context, layout: layout.clone(), steps, monitors }
    }

    /// Appends the successors of a state to `targets`, always in the same order.
    #[inline]
    pub fn expand(
        &mut self,
        packed: &[u64],
        targets: &mut Vec<u64>,
        mut see: impl FnMut(StepId, Sight),
    ) -> Result<(), Halt> {
        self.steps.begin_state();
        if self.layout.field(self.context.doom_field()).get(packed) == 1 {
            let positions = self.steps.when_doomed(&self.layout, packed)?;
            return self.take(packed, positions, targets, &mut see);
        }
        for group in 0..self.context.groups.len() {
            let positions = self.steps.of_group(&self.layout, packed, group)?;
            self.take(packed, positions, targets, &mut see)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn take(
        &mut self,
        packed: &[u64],
        positions: Range<u32>,
        targets: &mut Vec<u64>,
        see: &mut impl FnMut(StepId, Sight),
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
            if is_plain || self.conclude(position, &mut targets[first..], see)? {
                see(id, Sight::Target);
            } else {
                targets.truncate(first);
                see(id, Sight::Failure);
            }
        }
        Ok(())
    }

    /// Lets the monitors read the target of a step, and tells whether it is a state.
    fn conclude(
        &mut self,
        position: u32,
        target: &mut [u64],
        see: &mut impl FnMut(StepId, Sight),
    ) -> Result<bool, Halt> {
        let (step, _) = self.steps.get(position);
        match (step.effect, self.context.labels[step.id.label]) {
            (Effect::Fails, _) => return Ok(false),
            (Effect::Dooms, _) => {}
            (Effect::Moves, Label::Beta(_)) => return Ok(true),
            (Effect::Moves, Label::Interaction(origin)) => {
                match self.monitors.step(&self.layout, target, Some((origin, &step.relevant_to)))? {
                    Ok(()) => {
                        let news = self.monitors.news.iter();
                        news.for_each(|&(monitor, verdict)| {
                            see(step.id, Sight::Verdict(monitor, verdict))
                        });
                        return Ok(true);
                    }
                    Err(Cause::Model(_)) if self.context.semantics == Semantics::Partial => {}
                    Err(_) => return Ok(false),
                }
            }
        }
        self.layout.field(self.context.doom_field()).set(target, 1)?;
        Ok(true)
    }
}
