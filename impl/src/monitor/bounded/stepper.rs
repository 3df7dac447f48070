//! One instance of a formula with bounds. If they count steps, its states have numbers.

use super::shared::{Instance, SharedMachine};
use crate::indexed::IndexSet;
use crate::monitor::ltl::TooLarge;
use rvmt_spec::monitor::{AnyLogic, Clock, MonitorError, Time, Verdict};
use std::hash::{Hash, Hasher};

/// The most data that numbered states may hold. One state can be as long as a lower bound.
const MAX_BYTES: u64 = 128 << 20;

#[derive(Clone)]
pub(in crate::monitor) struct Stepper {
    machine: SharedMachine,
    instance: Instance,
    /// The instant of the next letter, if bounds count time.
    pub(in crate::monitor) now: Time,
    states: IndexSet<Instance>,
    bytes: ByteCount,
}

impl Stepper {
    pub(in crate::monitor) fn new(
        logic: &AnyLogic,
        event_count: usize,
        clock: Clock,
    ) -> Result<Self, TooLarge> {
        let machine = SharedMachine::single(logic, event_count, clock)?;
        Ok(Stepper {
            instance: machine.start(),
            machine,
            now: Time(0),
            states: IndexSet::default(),
            bytes: ByteCount(0),
        })
    }

    /// The verdict after a letter, and whether the letter may have changed anything.
    #[inline(never)]
    pub(in crate::monitor) fn step(
        &mut self,
        letter: &[u64],
    ) -> Result<(Verdict, bool), MonitorError> {
        if self.bytes.finish() > MAX_BYTES {
            return Err(MonitorError::TooLarge);
        }
        let was_at_rest = self.machine.is_at_rest(&self.instance);
        let verdict = self.machine.step(&mut self.instance, letter, 0, self.now)?;
        Ok((verdict, !(was_at_rest && self.machine.is_at_rest(&self.instance))))
    }

    /// The verdict once time has passed without a letter.
    #[inline(never)]
    pub(in crate::monitor) fn pass(&mut self) -> Verdict {
        self.machine.pass(&mut self.instance, self.now).expect("waiting builds no new state")
    }

    pub(in crate::monitor) fn state(&mut self) -> u32 {
        self.machine.share(&mut self.instance);
        let (number, is_new) = self.states.insert_full(self.machine.canonical(&self.instance));
        if is_new {
            self.states[number].hash(&mut self.bytes);
        }
        number as u32
    }

    pub(in crate::monitor) fn set_state(&mut self, number: u32) {
        self.instance.clone_from(&self.states[number as usize]);
    }
}

/// Measures the data of whatever is hashed into it.
#[derive(Clone)]
struct ByteCount(u64);

impl Hasher for ByteCount {
    fn write(&mut self, bytes: &[u8]) {
        self.0 += bytes.len() as u64;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
