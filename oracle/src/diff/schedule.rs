//! The scheduler that chooses every start and every β step.

use super::case::Case;
use super::settings::{Choice, Turn};
use rvmt_spec::id::ComponentId;
use rvmt_spec::semantics::Interaction;
use rvmt_spec::system::System;
use std::slice;

/// What an implementation has to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Start the interaction at this position among the startable ones.
    Start(usize),
    /// Take this component's β step.
    Finish(ComponentId),
}

/// Follows a case's saved schedule or its turns, and otherwise draws from its seed.
pub struct Scheduler<'a> {
    system: &'a System,
    script: Option<slice::Iter<'a, Choice>>,
    turns: &'a [Turn],
    /// How many finishes of the first turn are done.
    finished: usize,
    rng: fastrand::Rng,
    /// How often it starts an interaction when it could also finish a component.
    eagerness: u32,
    /// A component that it tends to leave busy, so that steps pile up behind it.
    slowest: Option<ComponentId>,
    pub(super) made: Vec<Choice>,
    /// Whether the schedule ran out while an interaction could still start.
    pub(super) stopped_early: bool,
}

impl<'a> Scheduler<'a> {
    pub(super) fn new(case: &'a Case) -> Scheduler<'a> {
        let mut rng = fastrand::Rng::with_seed(case.settings.seed);
        let slowest = ComponentId(rng.u32(..2 * case.system().components.len().max(1) as u32));
        Scheduler {
            system: case.system(),
            script: case.settings.schedule.as_ref().map(|choices| choices.iter()),
            turns: &case.settings.turns,
            finished: 0,
            eagerness: [30, 60, 80, 100][rng.u32(..4) as usize],
            slowest: case.system().component_ids().find(|&id| id == slowest),
            rng,
            made: Vec::new(),
            stopped_early: false,
        }
    }

    /// The next thing to do, or `None` when the run is over. No component is then busy.
    pub fn next(&mut self, startable: &[Interaction], busy: &[ComponentId]) -> Option<Order> {
        let order = match self.script.take() {
            Some(mut script) => {
                let scripted = script.find_map(|choice| self.order(choice, startable, busy));
                self.script = Some(script);
                scripted.or(busy.first().copied().map(Order::Finish))
            }
            None => self.follow(startable.len(), busy).or_else(|| self.draw(startable.len(), busy)),
        };
        self.stopped_early = order.is_none() && !startable.is_empty();
        self.made.extend(order.map(|order| self.choice(order, startable)));
        order
    }

    /// What the next turn says, unless none is left or it has nothing to start.
    fn follow(&mut self, startable: usize, busy: &[ComponentId]) -> Option<Order> {
        let (turn, later) = self.turns.split_first()?;
        let prompt: Vec<_> = busy.iter().filter(|&&id| Some(id) != self.slowest).collect();
        if let Some(&&id) = turn.finishes.get(self.finished).and_then(|key| key.among(&prompt)) {
            self.finished += 1;
            return Some(Order::Finish(id));
        }
        let position = turn.start.below(startable)?;
        (self.turns, self.finished) = (later, 0);
        Some(Order::Start(position))
    }

    fn draw(&mut self, startable: usize, busy: &[ComponentId]) -> Option<Order> {
        if startable > 0 && (busy.is_empty() || self.rng.u32(..100) < self.eagerness) {
            return Some(Order::Start(self.rng.u32(..startable as u32) as usize));
        }
        let mut any = || busy.get(self.rng.u32(..busy.len().max(1) as u32) as usize).copied();
        let prompt = (0..4).filter_map(|_| any()).find(|&id| Some(id) != self.slowest);
        prompt.or(busy.first().copied()).map(Order::Finish)
    }

    /// The order that a choice stands for here, if it is possible.
    fn order(
        &self,
        choice: &Choice,
        startable: &[Interaction],
        busy: &[ComponentId],
    ) -> Option<Order> {
        match choice {
            Choice::Start(name, position) => {
                let named = (0..startable.len())
                    .filter(|&each| self.system.origin_name(startable[each].origin) == *name);
                named.take(position.saturating_add(1)).last().map(Order::Start)
            }
            Choice::Finish(name) => {
                let named = busy.iter().find(|&&id| self.system.components[id].name == *name);
                named.copied().map(Order::Finish)
            }
        }
    }

    fn choice(&self, order: Order, startable: &[Interaction]) -> Choice {
        match order {
            Order::Start(position) => {
                let origin = startable[position].origin;
                let earlier = startable[..position].iter().filter(|other| other.origin == origin);
                Choice::Start(self.system.origin_name(origin), earlier.count())
            }
            Order::Finish(id) => Choice::Finish(self.system.components[id].name.clone()),
        }
    }
}
