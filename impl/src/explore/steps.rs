//! What each group of labels can do in a state, remembered by the local states that decide it.

use super::context::{Context, Halt};
use super::firing::Firing;
use super::groups::{Group, LabelId};
use super::layout::{Field, Flip, Layout};
use super::{Label, Semantics};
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
    Dooms,
    Fails,
}

pub struct Steps<'a> {
    context: &'a Context<'a>,
    pub firing: Firing<'a>,
    /// By group.
    memories: Vec<Memory>,
    remembered: usize,
    steps: Vec<Step>,
    flips: Vec<Flip>,
    is_state_new: bool,
}

struct Memory {
    /// The group's components as one field, if they fit.
    key: Option<Field>,
    /// The positions of its steps, for each value of that.
    known: FxHashMap<u64, Range<u32>>,
}

impl<'a> Steps<'a> {
    pub fn new(context: &'a Context<'a>, layout: &Layout) -> Steps<'a> {
        let key = |group: &Group| {
            layout.joined(group.components.iter().map(|component| component.index()))
        };
        Steps {
            context,
            firing: Firing::new(context),
            memories: context
                .groups
                .iter()
                .map(|group| Memory { key: key(group), known: FxHashMap::default() })
                .collect(),
            remembered: 0,
            steps: Vec::new(),
            flips: Vec::new(),
            is_state_new: true,
        }
    }

    #[inline]
    pub fn begin_state(&mut self) {
        self.is_state_new = true;
        if self.steps.len() + self.remembered > MAX_REMEMBERED + self.memories.len() * 16 {
            self.memories.iter_mut().for_each(|memory| memory.known = FxHashMap::default());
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
    #[inline]
    pub fn of_group(
        &mut self,
        layout: &Layout,
        packed: &[u64],
        group: usize,
    ) -> Result<Range<u32>, Halt> {
        let Memory { key, known } = &self.memories[group];
        let key = key.as_ref().map(|field| field.get(packed));
        match key.and_then(|key| known.get(&key)) {
            Some(positions) => Ok(positions.clone()),
            None => self.learn(layout, packed, group, key),
        }
    }

    #[inline(never)]
    fn learn(
        &mut self,
        layout: &Layout,
        packed: &[u64],
        group: usize,
        key: Option<u64>,
    ) -> Result<Range<u32>, Halt> {
        let (context, first) = (self.context, self.steps.len() as u32);
        if std::mem::take(&mut self.is_state_new) {
            self.firing.leave_state();
        }
        self.firing.view.load(context, layout, packed, &context.groups[group].components);
        for &label in &context.groups[group].labels {
            match context.labels[label] {
                Label::Interaction(origin) => {
                    self.add_interactions(layout, packed, label, origin)?
                }
                Label::Beta(component) => self.add_beta(layout, packed, label, component)?,
            }
        }
        let positions = first..self.steps.len() as u32;
        if let Some(key) = key {
            self.memories[group].known.insert(key, positions.clone());
            self.remembered += 1;
        }
        Ok(positions)
    }

    /// The positions of the steps of a state in which some step is going to fail: its β steps.
    /// The last of them reveals a priority cycle.
    pub fn when_doomed(&mut self, layout: &Layout, packed: &[u64]) -> Result<Range<u32>, Halt> {
        let first = self.steps.len();
        self.firing.enter(layout, packed);
        for (id, &label) in self.context.labels.iter().enumerate() {
            if let Label::Beta(component) = label {
                self.add_beta(layout, packed, LabelId::new(id), component)?;
            }
        }
        if let [last] = &mut self.steps[first..] {
            last.effect = Effect::Fails;
        }
        Ok(first as u32..self.steps.len() as u32)
    }

    fn add_beta(
        &mut self,
        layout: &Layout,
        packed: &[u64],
        label: LabelId,
        component: ComponentId,
    ) -> Result<(), Halt> {
        let (shown, first) = (self.firing.view.shown[component], self.flips.len());
        if shown.is_busy() {
            if let Some(settled) = shown.settled {
                layout
                    .field(component.index())
                    .change(packed, settled.0, |flip| self.flips.push(flip))?;
            }
            let effect = if shown.settled.is_some() { Effect::Moves } else { Effect::Fails };
            self.add(StepId { label, choice: 0 }, effect, first, Bits::default());
        }
        Ok(())
    }

    fn add_interactions(
        &mut self,
        layout: &Layout,
        packed: &[u64],
        label: LabelId,
        origin: Origin,
    ) -> Result<(), Halt> {
        let context = self.context;
        for choice in 0..self.firing.resolve(origin).map_err(Halt::Refused)? {
            if !self.firing.select(choice) {
                continue;
            }
            let transferred = self.firing.fire().map_err(Halt::Refused)?;
            let effect = match self.firing.arrivals.iter().all(|arrival| arrival.settled.is_ok()) {
                true if transferred.is_ok() => Effect::Moves,
                false if context.semantics == Semantics::Partial => Effect::Dooms,
                _ => Effect::Fails,
            };
            let first = self.flips.len();
            for arrival in &self.firing.arrivals {
                let field = layout.field(arrival.component.index());
                arrival.next.map_or(Ok(()), |next| {
                    field.change(packed, next.0, |flip| self.flips.push(flip))
                })?;
            }
            let relevant_to =
                context.monitors.relevant_to(context.program, origin, &self.firing.plan);
            self.add(StepId { label, choice: choice as u32 }, effect, first, relevant_to);
        }
        Ok(())
    }

    /// Adds a step whose flips begin at `first`, and joins those within one word.
    fn add(&mut self, id: StepId, effect: Effect, first: usize, relevant_to: Bits) {
        let mut end = first;
        for index in first..self.flips.len() {
            let flip = self.flips[index];
            match self.flips[first..end]
                .iter_mut()
                .rev()
                .take(2)
                .find(|other| other.word == flip.word)
            {
                Some(other) => other.bits |= flip.bits,
                None => {
                    self.flips[end] = flip;
                    end += 1;
                }
            }
        }
        self.flips.truncate(end);
        self.steps.push(Step { id, effect, flips: first as u32..end as u32, relevant_to });
    }
}
