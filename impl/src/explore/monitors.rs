//! What reads the settled state after each interaction: the monitors, and the search for priority
//! cycles. All threads share them.

use crate::bits::Bits;
use crate::code::{Address, Slot, World};
use crate::indexed::IndexSet;
use crate::monitor::{self, Events, Inputs, Machine, MonitorBank, PriorityCycles};
use crate::program::Program;
use rvmt_spec::id::{Id, MonitorId, with_ids};
use rvmt_spec::monitor::{AnyProperty, MonitorError, Observe, Verdict};
use std::sync::{Mutex, MutexGuard};

/// The value of a monitor's field: a number for the state of its machine, above two bits of verdict.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct MonitorState(pub u32);

impl MonitorState {
    /// Before the initial state.
    pub const FRESH: MonitorState = MonitorState(Verdict::CurrentlyTrue as u32);

    #[inline]
    pub fn verdict(self) -> Verdict {
        monitor::verdict_of(self.0)
    }
}

pub struct Monitors<'a> {
    pub inputs: Inputs,
    pub events: Vec<Events>,
    pub cycles: PriorityCycles<'a>,
    /// The monitors that read only relevant steps.
    pub selective: Bits,
    shared: Mutex<Shared>,
}

/// A machine's states are numbers that only it understands, so there is one bank for all threads.
struct Shared {
    bank: MonitorBank,
    /// For each monitor, the states of its machine in the order in which they were met.
    states: Vec<IndexSet<u32>>,
}

impl<'a> Monitors<'a> {
    pub fn new(program: &'a Program, properties: &[AnyProperty], machines: &[Machine]) -> Self {
        let inputs = Inputs::new(program, monitor::observables(program, properties));
        let mut bank = inputs.bank(properties, machines);
        let states = with_ids(properties).map(|(id, _)| IndexSet::from_iter([bank.state(id)]));
        let is_selective = |&index: &usize| properties[index].observe == Observe::Relevant;
        Monitors {
            events: properties.iter().map(|property| inputs.events(program, property)).collect(),
            cycles: PriorityCycles::new(program, &inputs),
            selective: (0..properties.len()).filter(is_selective).collect(),
            shared: Mutex::new(Shared { states: states.collect(), bank }),
            inputs,
        }
    }

    pub fn len(&self) -> usize {
        self.events.len()
    }

    /// For each monitor, a bound on its states so far.
    pub fn counts(&self) -> Vec<usize> {
        self.shared().states.iter().map(|states| states.len() << 2).collect()
    }

    /// The monitors that read any of these cells.
    pub fn readers(&self, cells: &[Address]) -> Bits {
        let mut monitors = Bits::default();
        cells.iter().for_each(|cell| self.shared().bank.add_readers(cell.index(), &mut monitors));
        monitors
    }

    /// A monitor's state after it reads a frame. All states with the same final verdict are one.
    pub fn step(
        &self,
        monitor: MonitorId,
        before: MonitorState,
        frame: &mut [Slot],
        world: &World,
    ) -> Result<MonitorState, MonitorError> {
        let Shared { bank, states } = &mut *self.shared();
        let evaluate = |event| self.events[monitor].evaluate(event, frame, world);
        let verdict = bank.step_from(monitor, states[monitor][before.0 as usize >> 2], evaluate)?;
        let number = match verdict.is_final() {
            true => 0,
            false => states[monitor].insert_full(bank.state(monitor)).0 as u32,
        };
        Ok(MonitorState(number << 2 | verdict as u32))
    }

    fn shared(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().expect("no thread of the search panics")
    }
}
