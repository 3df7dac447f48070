//! A component's step, on its way to another thread and back.

use super::local_step::LocalStep;
use super::timing::Load;
use crate::code::{Failing, Log, Machine, Slot, World};
use crate::program::{AtomCode, Control, LocalTime};
use std::time::{Duration, Instant};

/// It owns the component's state meanwhile, so no other thread can see that half done.
pub(super) struct Job<'p> {
    pub local: LocalStep,
    pub atom: &'p AtomCode,
    pub slots: Vec<Slot>,
    pub control: Control,
    /// In a timed system.
    pub time: Option<Box<LocalTime>>,
    pub log: Log,
    /// Set when a thread takes it.
    pub load: Load,
    /// A pause before the step, to disturb the timing in tests.
    pub delay: Duration,
    pub result: Failing<()>,
    pub took: Duration,
}

impl Job<'_> {
    pub fn run(&mut self, world: &World) {
        let began = Instant::now();
        while !self.delay.is_zero() && began.elapsed() < self.delay {
            std::thread::yield_now();
        }
        let mut machine = Machine { frame: &mut self.slots[..], world, log: &mut self.log };
        let (control, transition) = (&mut self.control, self.local.transition);
        self.result = match &mut self.time {
            Some(time) => self.atom.step_in_time(control, time, transition, &mut machine),
            None => self.atom.step(control, transition, &mut machine).map(drop),
        };
        self.took = began.elapsed();
    }
}
