//! What each group of labels can do in a state, remembered by the local states that decide it.

use super::context::{Context, Halt};
use super::firing::Firing;
use super::groups::{Group, LabelId};
use super::layout::Field;
use super::options::Semantics;
use super::report::Label;
use crate::bits::Bits;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{ComponentId, Id};
use rvmt_spec::semantics::Origin;
use std::ops::Range;

/// When one thread remembers more steps and look-ups than this, it forgets them all.
const MAX_REMEMBERED: usize = 1 << 17;

/// One of the transitions from a state: a label, and a position among that label's interactions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StepId {
    pub label: LabelId,
    pub choice: u32,
}

pub struct Step {
    pub id: StepId,
    pub effect: Effect,
    flips: Range<u32>,
    /// The monitors to which it is relevant.
    pub relevant_to: Bits,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Moves,
    /// It starts, and one of its β steps is going to fail.
    FailsLater,
    Fails,
}

/// Bits to flip in one word.
#[derive(Clone, Copy)]
pub struct Flip {
    pub word: u32,
    pub bits: u64,
}

pub struct Steps<'a> {
    context: &'a Context<'a>,
    pub firing: Firing<'a>,
    /// By group.
    caches: Vec<Cache>,
    remembered: usize,
    steps: Vec<Step>,
    flips: Vec<Flip>,
    /// Space for the target of the step in hand.
    target: Vec<u64>,
    is_state_new: bool,
}

struct Cache {
    /// The group's components as one field, if they fit.
    key: Option<Field>,
    /// The positions of its steps, for each value of that.
    known: FxHashMap<u64, Range<u32>>,
}

impl<'a> Steps<'a> {
    pub fn new(context: &'a Context<'a>) -> Steps<'a> {
        let cache = |group: &Group| Cache {
            key: context.key(&group.components, None),
            known: FxHashMap::default(),
        };
        Steps {
            context,
            firing: Firing::new(context),
            caches: context.groups.iter().map(cache).collect(),
            remembered: 0,
            steps: Vec::new(),
            flips: Vec::new(),
            target: Vec::new(),
            is_state_new: true,
        }
    }

    #[inline]
    pub fn begin_state(&mut self) {
        self.is_state_new = true;
        if self.steps.len() + self.remembered > MAX_REMEMBERED + self.caches.len() * 16 {
            self.caches.iter_mut().for_each(|cache| cache.known = FxHashMap::default());
            self.remembered = 0;
            self.steps.clear();
            self.flips.clear();
        }
    }

    #[inline]
    pub fn get(&self, position: u32) -> (&Step, &[Flip]) {
        let step = &self.steps[position as usize];
        (step, &self.flips[step.flips.start as usize..step.flips.end as usize])
    }

    /// The positions of a group's steps in a state in which no step is going to fail.
    #[inline(always)]
    pub fn of_group(&mut self, packed: &[u64], group: usize) -> Result<Range<u32>, Halt> {
        let Cache { key, known } = &self.caches[group];
        let key = key.as_ref().map(|field| field.get(packed));
        match key.and_then(|key| known.get(&key)) {
            Some(positions) => Ok(positions.clone()),
            None => self.learn(packed, group, key),
        }
    }

    #[inline(never)]
    fn learn(
        &mut self,
        packed: &[u64],
        group: usize,
        key: Option<u64>,
    ) -> Result<Range<u32>, Halt> {
        let (context, first) = (self.context, self.steps.len() as u32);
        if std::mem::take(&mut self.is_state_new) {
            self.firing.leave_state();
        }
        context.groups[group].components.iter().for_each(|&id| self.firing.view.load(packed, id));
        for &label in &context.groups[group].labels {
            match context.labels[label] {
                Label::Interaction(origin) => self.add_choices(packed, label, origin)?,
                Label::Beta(component) => self.add_beta(packed, label, component)?,
            }
        }
        let positions = first..self.steps.len() as u32;
        if let Some(key) = key {
            self.caches[group].known.insert(key, positions.clone());
            self.remembered += 1;
        }
        Ok(positions)
    }

    /// The positions of the steps of a state in which some step is going to fail: its β steps.
    /// The last of them reveals a priority cycle.
    pub fn while_failing(&mut self, packed: &[u64]) -> Result<Range<u32>, Halt> {
        let first = self.steps.len();
        self.firing.enter(packed);
        for (id, &label) in self.context.labels.iter().enumerate() {
            if let Label::Beta(component) = label {
                self.add_beta(packed, LabelId::new(id), component)?;
            }
        }
        if let [last] = &mut self.steps[first..] {
            last.effect = Effect::Fails;
        }
        Ok(first as u32..self.steps.len() as u32)
    }

    fn add_beta(&mut self, packed: &[u64], label: LabelId, of: ComponentId) -> Result<(), Halt> {
        let shown = self.firing.view.shown[of];
        if shown.is_busy() {
            packed.clone_into(&mut self.target);
            if let Some(settled) = shown.settled {
                self.context.field(of).set(&mut self.target, settled.0)?;
            }
            let effect = if shown.settled.is_some() { Effect::Moves } else { Effect::Fails };
            self.add(packed, StepId { label, choice: 0 }, effect, Bits::default());
        }
        Ok(())
    }

    fn add_choices(&mut self, packed: &[u64], label: LabelId, origin: Origin) -> Result<(), Halt> {
        for choice in 0..self.firing.resolve(origin).map_err(Halt::Refused)? {
            if !self.firing.select(choice) {
                continue;
            }
            let transferred = self.firing.fire().map_err(Halt::Refused)?;
            let effect = match self.firing.local_steps.iter().all(|local| local.settled.is_ok()) {
                true if transferred.is_ok() => Effect::Moves,
                false if self.context.semantics == Semantics::Partial => Effect::FailsLater,
                _ => Effect::Fails,
            };
            packed.clone_into(&mut self.target);
            self.firing.apply(&mut self.target)?;
            let id = StepId { label, choice: choice as u32 };
            self.add(packed, id, effect, self.firing.relevant_to(origin));
        }
        Ok(())
    }

    /// Adds a step that leads from `packed` to `self.target`.
    fn add(&mut self, packed: &[u64], id: StepId, effect: Effect, relevant_to: Bits) {
        let first = self.flips.len() as u32;
        let words = (0..).zip(packed.iter().zip(&self.target));
        let flips = words.map(|(word, (before, after))| Flip { word, bits: before ^ after });
        self.flips.extend(flips.filter(|flip| flip.bits != 0));
        self.steps.push(Step { id, effect, flips: first..self.flips.len() as u32, relevant_to });
    }
}
