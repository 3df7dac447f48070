//! One thread's cache in front of the monitors and the search for priority cycles.

use super::context::Context;
use super::layout::{Field, Overflow};
use super::monitors::MonitorState;
use super::view::View;
use crate::bits::Bits;
use crate::code::{Address, Slot};
use crate::engine::Cause;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{ComponentId, Id, MonitorId, with_ids};
use rvmt_spec::model::Value;
use rvmt_spec::monitor::{Observable, Verdict};
use rvmt_spec::semantics::Origin;

/// The most answers that are remembered of one monitor.
const MAX_ANSWERS: usize = 1 << 16;

pub struct MonitorCache<'a> {
    frame: Frame<'a>,
    /// The values for which no cycle was found.
    acyclic: Cache<()>,
    /// For each monitor, its state after a step.
    successors: Vec<Cache<MonitorState>>,
    /// The verdicts that the last state changed.
    pub changes: Vec<(MonitorId, Verdict)>,
}

/// The inputs of the monitors, unpacked on demand.
struct Frame<'a> {
    context: &'a Context<'a>,
    view: View<'a>,
    values: Vec<Slot>,
}

/// The answers of something that reads these cells.
struct Cache<T> {
    cells: Vec<Address>,
    asks_for_origins: bool,
    /// The fields that decide the answer as one, if they fit.
    key: Option<Field>,
    answers: FxHashMap<(u64, Option<Origin>), T>,
}

impl<'a> MonitorCache<'a> {
    pub fn new(context: &'a Context<'a>) -> MonitorCache<'a> {
        let monitors = &context.monitors;
        let successors = with_ids(&monitors.events)
            .map(|(id, events)| Cache::new(context, events.cells.clone(), Some(id)));
        let guards_read = monitors.cycles.cells.iter().map(Address::new).collect();
        MonitorCache {
            frame: Frame { context, view: View::new(context), values: monitors.inputs.frame() },
            acyclic: Cache::new(context, guards_read, None),
            successors: successors.collect(),
            changes: Vec::new(),
        }
    }

    /// Whether anything reads the states after the initial one.
    #[inline]
    pub fn is_needed(&self) -> bool {
        !self.acyclic.cells.is_empty() || !self.successors.is_empty()
    }

    /// Checks the state after a step, or the initial one, and moves its monitors on.
    /// A step gives its origin and the monitors to which it is relevant.
    #[inline]
    pub fn step(
        &mut self,
        packed: &mut [u64],
        step: Option<(Origin, &Bits)>,
    ) -> Result<Result<(), Cause>, Overflow> {
        let (context, origin) = (self.frame.context, step.map(|(origin, _)| origin));
        let (monitors, world) = (&context.monitors, &context.world);
        self.changes.clear();
        if step.is_none() || !self.acyclic.cells.is_empty() {
            let (cycles, frame) = (&monitors.cycles, &mut self.frame);
            let search = |cells: &_| {
                cycles.search(&mut cycles.unknown(), frame.load(packed, None, cells), world)
            };
            if let Err(error) = self.acyclic.get_or(packed, None, search) {
                return Ok(Err(Cause::Model(error)));
            }
        }
        for (id, cache) in with_ids(&mut self.successors) {
            let field = context.monitor_field(id);
            let before =
                step.map_or(MonitorState::FRESH, |_| MonitorState(field.get(packed) as u32));
            let is_skipped = |(_, relevant_to): (_, &Bits)| {
                monitors.selective.contains(id.index()) && !relevant_to.contains(id.index())
            };
            if before.verdict().is_final() || step.is_some_and(is_skipped) {
                continue;
            }
            let read = |cells: &_| {
                monitors.step(id, before, self.frame.load(packed, origin, cells), world)
            };
            let after = match cache.get_or(packed, origin, read) {
                Ok(after) => after,
                Err(error) => return Ok(Err(Cause::Monitor(id, error))),
            };
            if step.is_none() || after != before {
                field.set(packed, after.0)?;
            }
            if step.is_none() || after.verdict() != before.verdict() {
                self.changes.push((id, after.verdict()));
            }
        }
        Ok(Ok(()))
    }

    /// What a monitor reads in a state that a step of `origin` has led to.
    pub fn values(
        &mut self,
        packed: &[u64],
        origin: Option<Origin>,
        monitor: MonitorId,
    ) -> Vec<(Observable, Value)> {
        let (inputs, cells) =
            (&self.frame.context.monitors.inputs, &self.successors[monitor].cells);
        let values = self.frame.load(packed, origin, cells);
        cells.iter().map(|&cell| (inputs.observable(cell), values[cell].value())).collect()
    }
}

impl Frame<'_> {
    fn load(&mut self, packed: &[u64], origin: Option<Origin>, cells: &[Address]) -> &mut [Slot] {
        let (program, inputs) = (self.context.program, &self.context.monitors.inputs);
        for &cell in cells {
            if let Some(component) = inputs.observable(cell).component() {
                self.view.load(packed, component);
            }
            let last_port = |component: ComponentId| self.view.shown[component].last_port;
            self.values[cell] = inputs.read(program, &self.view.state, cell, origin, last_port);
        }
        &mut self.values
    }
}

impl<T: Copy> Cache<T> {
    fn new(context: &Context, cells: Vec<Address>, own: Option<MonitorId>) -> Self {
        let owners = cells.iter().map(|&cell| context.monitors.inputs.observable(cell).component());
        let components: Bits = owners.clone().flatten().map(ComponentId::index).collect();
        let components: Vec<_> = components.iter().map(ComponentId::new).collect();
        Cache {
            asks_for_origins: owners.clone().any(|owner| owner.is_none()),
            key: context.key(&components, own),
            answers: FxHashMap::default(),
            cells,
        }
    }

    #[inline]
    fn get_or<E>(
        &mut self,
        packed: &[u64],
        origin: Option<Origin>,
        ask: impl FnOnce(&[Address]) -> Result<T, E>,
    ) -> Result<T, E> {
        let Some(key) = &self.key else { return ask(&self.cells) };
        let key = (key.get(packed), origin.filter(|_| self.asks_for_origins));
        if let Some(&answer) = self.answers.get(&key) {
            return Ok(answer);
        }
        if self.answers.len() == MAX_ANSWERS {
            self.answers.clear();
        }
        ask(&self.cells).inspect(|&answer| _ = self.answers.insert(key, answer))
    }
}
