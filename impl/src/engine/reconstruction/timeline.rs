//! The instants of a timed witness, and the clocks that someone reads.
//!
//! A clock is kept as its component last set it, so its value at a step needs nothing more of that
//! component, which may be idle or busy with a later step.

use super::history::LENGTH;
use crate::code::{Address, Slot};
use crate::engine::report::Change;
use crate::monitor::{Inputs, MonitorBank};
use crate::program::State;
use crate::time::{ClockState, in_unit};
use rvmt_spec::id::{ComponentId, Id};
use rvmt_spec::model::{Float, Value};
use rvmt_spec::monitor::{Observable, Time};
use rvmt_spec::system::System;
use std::collections::VecDeque;

pub(super) struct Timeline {
    /// Those of the pending steps, and of the last few before them.
    instants: VecDeque<Time>,
    /// The step of the first of those.
    first: u64,
    time_cell: Option<Address>,
    /// In the order of their cells.
    clocks: Vec<ReadClock>,
}

struct ReadClock {
    observable: Observable,
    cell: Address,
    component: ComponentId,
    /// Among the clocks of its component.
    position: usize,
    unit: i64,
    /// Each step that set it, and how, from the last before the recent steps on.
    settings: VecDeque<(u64, ClockState)>,
    /// The position there of the one that the known state has.
    current: usize,
}

impl Timeline {
    /// An untimed system has none.
    pub fn new(system: &System, inputs: &Inputs) -> Option<Timeline> {
        let components = system.is_timed().then(|| system.component_ids())?;
        let mut clocks = Vec::new();
        for component in components {
            for (position, clock) in system.atom_timing(component).clocks.iter().enumerate() {
                let observable = Observable::Variable(component, clock.variable);
                let Some(cell) = inputs.cell(observable) else { continue };
                let (unit, settings, current) = (clock.unit, VecDeque::new(), 0);
                clocks.push(ReadClock {
                    observable,
                    cell,
                    component,
                    position,
                    unit,
                    settings,
                    current,
                });
            }
        }
        clocks.sort_unstable_by_key(|clock| clock.cell);
        Some(Timeline {
            instants: [Time(0)].into(),
            first: 0,
            time_cell: inputs.time_cell(),
            clocks,
        })
    }

    pub fn reads_clocks(&self) -> bool {
        !self.clocks.is_empty()
    }

    /// Takes the clocks of the initial state.
    pub fn load(&mut self, state: &State) {
        self.clocks.iter_mut().for_each(|clock| clock.note(0, state));
    }

    /// Dates the next step. Those before `delivered` have been read.
    #[inline]
    pub fn add_step(&mut self, now: Time, delivered: u64) {
        if self.instants.len() == self.instants.capacity() {
            self.make_room(delivered.saturating_sub(LENGTH));
        }
        self.instants.push_back(now);
    }

    #[cold]
    fn make_room(&mut self, oldest: u64) {
        self.instants.drain(..(oldest - self.first) as usize);
        self.first = oldest;
        self.instants.reserve(self.instants.len().max(256));
    }

    /// That of a pending or recent step.
    pub fn instant(&self, step: u64) -> Time {
        self.instants[(step - self.first) as usize]
    }

    /// If the cell is a clock's, takes that as its component has left it in this step, and says so.
    pub fn publish(&mut self, step: u64, state: &State, cell: Address) -> bool {
        let found = self.clocks.binary_search_by_key(&cell, |clock| clock.cell);
        found.map(|index| self.clocks[index].note(step, state)).is_ok()
    }

    /// Gives the time and the clocks, as they are at a step, to the known state and the monitors.
    pub fn show(&mut self, step: u64, values: &mut [Slot], monitors: &mut MonitorBank) {
        let now = self.instant(step);
        monitors.set_now(now);
        let time = self.time_cell.map(|cell| (cell, in_unit(now.0, Time::UNIT.0 as i64)));
        let clocks = self.clocks.iter_mut().map(|clock| (clock.cell, clock.advance(step, now)));
        for (cell, value) in clocks.chain(time) {
            if std::mem::replace(&mut values[cell], Slot::Float(value)) != values[cell] {
                monitors.change(cell.index());
            }
        }
    }

    /// The clocks among `cells` that a recent step set to another value than they had then.
    pub fn clocks_set(&self, step: u64, cells: &[Address]) -> impl Iterator<Item = Change> {
        let read = self.clocks.iter().filter(|clock| cells.contains(&clock.cell));
        read.filter_map(move |ReadClock { observable, unit, settings, .. }| {
            let index = settings.iter().position(|&(then, _)| then == step)?;
            let value = |index: usize| {
                Value::Float(Float(settings[index].1.shown(self.instant(step).0, *unit)))
            };
            let (before, after) = (value(index.checked_sub(1)?), value(index));
            (before != after).then_some(Change { observable: *observable, before, after })
        })
    }
}

impl ReadClock {
    fn note(&mut self, step: u64, state: &State) {
        let setting = state.times[self.component].clocks[self.position];
        if self.settings.back().is_none_or(|(_, last)| *last != setting) {
            self.settings.push_back((step, setting));
        }
    }

    /// Its value at the next step of the witness.
    fn advance(&mut self, step: u64, now: Time) -> f64 {
        if self.settings.get(self.current + 1).is_some_and(|&(then, _)| then == step) {
            self.current += 1;
            while self.settings[1].0 + LENGTH <= step {
                self.settings.pop_front();
                self.current -= 1;
            }
        }
        self.settings[self.current].1.shown(now.0, self.unit)
    }
}
