//! The order in which steps are left out: first many at once for a reason, then ever fewer by trial.

use super::causes::{Reach, causes};
use super::goal::Goal;
use super::loops::{VIEWS, own_loops, shortest_way};
use super::walk::{Key, Taken, Walk, Walker};
use crate::replay::choice::Choice;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::cell::Cell;
use std::collections::VecDeque;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

const STEPS_BETWEEN_QUESTIONS: u64 = 256;
/// Chunks of this share of the run are tried before the attempts that take one component each.
const LARGE_CHUNKS: usize = 8;
/// Up to this length, every stretch and every pair of steps is left out too, and each step is moved.
const SHORT_RUN: usize = 64;
/// An attempt that fails is remembered at positions this far apart, and at so many in all.
const DEAD_END_SPACING: usize = 8;
const MAX_DEAD_ENDS: usize = 1 << 20;

pub(super) struct Search<'a> {
    walker: &'a Walker<'a>,
    goal: &'a Goal,
    /// The best run so far. During a sweep, its beginning is in `passed`.
    steps: VecDeque<Taken>,
    passed: Vec<Taken>,
    go_on: &'a dyn Fn(u64) -> ControlFlow<()>,
    work: Cell<u64>,
}

/// States from which the goal is not met, each with the number of choices that were left.
type DeadEnds = FxHashSet<(usize, Key)>;

impl<'a> Search<'a> {
    /// Starts with the choices up to the goal, if they meet it.
    pub(super) fn new(
        walker: &'a Walker<'a>,
        goal: &'a Goal,
        choices: im::Vector<Arc<Choice>>,
        go_on: &'a dyn Fn(u64) -> ControlFlow<()>,
    ) -> Option<Self> {
        let (steps, passed, work) = Default::default();
        let search = Search { walker, goal, steps, passed, go_on: &|_| Continue(()), work };
        let steps = search.follow(choices.iter()).continue_value()??;
        Some(Search { steps, go_on, ..search })
    }

    pub(super) fn choices(&self) -> impl Iterator<Item = &Choice> {
        self.passed.iter().chain(&self.steps).map(|step| &*step.choice)
    }

    /// Shrinks until no attempt succeeds, or it is told to stop.
    pub(super) fn run(&mut self) -> ControlFlow<()> {
        loop {
            let before = self.steps.len();
            self.drop_unneeded()?;
            let mut size = self.steps.len() / 2;
            while size > 1 && size >= self.steps.len() / LARGE_CHUNKS {
                self.sweep(size)?;
                size = size.min(self.steps.len()) / 2;
            }
            if self.steps.len() * 2 < before {
                continue;
            }
            self.drop_own_loops()?;
            self.drop_origins()?;
            while size > 1 && self.steps.len() * 2 >= before {
                self.sweep(size)?;
                size /= 2;
            }
            if size <= 1 {
                self.sweep(1)?;
            }
            if self.steps.len() == before && before <= SHORT_RUN {
                self.drop_stretch_or_pair()?;
                self.postpone()?;
            }
            if self.steps.len() == before {
                return Continue(());
            }
        }
    }

    fn drop_unneeded(&mut self) -> ControlFlow<()> {
        for view in VIEWS {
            self.keep(&shortest_way(&self.steps, view))?;
        }
        for reach in [Reach::Participants, Reach::Property, Reach::Priorities] {
            self.keep(&causes(self.walker.context, self.goal, &self.steps, reach))?;
        }
        for view in VIEWS {
            let all = own_loops(&self.steps, view).into_values().flatten();
            self.leave_out(&all.sorted().collect_vec())?;
        }
        Continue(())
    }

    fn drop_own_loops(&mut self) -> ControlFlow<()> {
        for view in VIEWS {
            let mut loops = own_loops(&self.steps, view);
            for component in loops.keys().copied().collect_vec() {
                if self.leave_out(&loops.remove(&component).unwrap_or_default())? {
                    loops = own_loops(&self.steps, view);
                }
            }
        }
        Continue(())
    }

    fn drop_origins(&mut self) -> ControlFlow<()> {
        let origin_of = |step: &Taken| step.choice.interaction.origin;
        for origin in self.steps.iter().map(origin_of).unique().collect_vec() {
            let own = self.steps.iter().positions(|step| origin_of(step) == origin);
            self.leave_out(&own.filter(|at| at + 1 < self.steps.len()).collect_vec())?;
        }
        Continue(())
    }

    fn drop_stretch_or_pair(&mut self) -> ControlFlow<()> {
        for (first, last) in (0..self.steps.len()).tuple_combinations() {
            if self.leave_out(&(first..=last).collect_vec())? || self.leave_out(&[first, last])? {
                break;
            }
        }
        Continue(())
    }

    /// Where a bound counts steps, an early one that cannot go may still serve to fill the time.
    fn postpone(&mut self) -> ControlFlow<()> {
        let length = self.steps.len();
        for (from, to) in (0..length).tuple_combinations() {
            let order = (0..from).chain(from + 1..=to).chain([from]).chain(to + 1..length);
            if self.try_order(order)? {
                break;
            }
        }
        Continue(())
    }

    /// Tries the run without the steps at these positions, which are in order.
    fn leave_out(&mut self, positions: &[usize]) -> ControlFlow<(), bool> {
        let others = (0..self.steps.len()).filter(|at| positions.binary_search(at).is_err());
        if positions.is_empty() { Continue(false) } else { self.keep(&others.collect_vec()) }
    }

    /// Tries the steps at these positions, and says if they are a better run.
    fn keep(&mut self, positions: &[usize]) -> ControlFlow<(), bool> {
        if positions.len() >= self.steps.len() {
            return Continue(false);
        }
        self.try_order(positions.iter().copied())
    }

    fn try_order(&mut self, positions: impl Iterator<Item = usize>) -> ControlFlow<(), bool> {
        let steps = self.follow(positions.map(|at| &self.steps[at].choice))?;
        let shorter = steps.filter(|steps| steps.len() < self.steps.len());
        Continue(shorter.map(|steps| self.steps = steps).is_some())
    }

    /// The steps that these choices take from the initial state to the goal.
    fn follow<'c>(
        &self,
        mut choices: impl Iterator<Item = &'c Arc<Choice>>,
    ) -> ControlFlow<(), Option<VecDeque<Taken>>> {
        let (mut walk, mut taken) = (self.walker.start.clone(), VecDeque::new());
        let is_met = loop {
            match (self.goal.is_met(&walk.history), choices.next()) {
                (Some(is_met), _) => break is_met,
                (None, Some(choice)) => taken.extend(self.step(&mut walk, choice)?),
                (None, None) => break self.is_met_at_end(&walk),
            }
        };
        Continue(is_met.then_some(taken))
    }

    /// Tries the run without each chunk of this size in turn.
    fn sweep(&mut self, size: usize) -> ControlFlow<()> {
        let (mut walk, mut dead_ends) = (self.walker.start.clone(), DeadEnds::default());
        while self.steps.len() >= size {
            if let Some((taken, replaced)) = self.detour(walk.clone(), size, &mut dead_ends)? {
                self.steps.drain(..replaced);
                taken.into_iter().rev().for_each(|step| self.steps.push_front(step));
                continue;
            }
            for _ in 0..size {
                self.step(&mut walk, &self.steps[0].choice)?;
                self.passed.extend(self.steps.pop_front());
            }
        }
        self.passed.drain(..).rev().for_each(|step| self.steps.push_front(step));
        Continue(())
    }

    /// Goes on from `walk` after the first `skipped` steps. Gives the new steps, and the number of
    /// old ones that they replace. It ends early in a state that the run had at the same choice, or
    /// that an earlier attempt had, so a run that must be long is not gone through for each step.
    fn detour(
        &self,
        mut walk: Walk,
        skipped: usize,
        dead_ends: &mut DeadEnds,
    ) -> ControlFlow<(), Option<(Vec<Taken>, usize)>> {
        let (length, mut taken, mut trail) = (self.steps.len(), Vec::new(), Vec::new());
        let mut is_met = None;
        for next in skipped..length {
            if walk.key == self.steps[next - 1].key {
                return Continue(Some((taken, next)));
            }
            let point = (length - next, walk.key);
            if point.0.is_multiple_of(DEAD_END_SPACING) {
                trail.push(point);
                is_met = dead_ends.contains(&point).then_some(false);
            }
            if is_met.is_none() {
                taken.extend(self.step(&mut walk, &self.steps[next].choice)?);
                is_met = self.goal.is_met(&walk.history);
            }
            if is_met.is_some() {
                break;
            }
        }
        if is_met.unwrap_or_else(|| self.is_met_at_end(&walk)) {
            return Continue(Some((taken, length)));
        }
        if dead_ends.len() > MAX_DEAD_ENDS {
            dead_ends.clear();
        }
        dead_ends.extend(trail);
        Continue(None)
    }

    fn is_met_at_end(&self, walk: &Walk) -> bool {
        self.goal.is_met_at_end(self.walker.context.system, &walk.history, self.walker.last_answers)
    }

    fn step(&self, walk: &mut Walk, choice: &Arc<Choice>) -> ControlFlow<(), Option<Taken>> {
        self.work.set(self.work.get() + 1);
        let length = (self.passed.len() + self.steps.len()) as u64;
        if self.work.get().is_multiple_of(STEPS_BETWEEN_QUESTIONS)
            && (self.go_on)(length).is_break()
        {
            return Break(());
        }
        Continue(self.walker.step(walk, choice))
    }
}
