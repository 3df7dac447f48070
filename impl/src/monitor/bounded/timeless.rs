//! Instances that time does not change, so that one can stand in for another.

use super::{Instance, SharedMachine};
use rvmt_spec::monitor::Time;

impl SharedMachine {
    /// What later verdicts of an instance depend on, if it is the same at `now` and at all later
    /// instants. Instances with equal results read further letters alike, apart from their causes.
    ///
    /// The instance must have no [`wake_time`](Self::wake_time). Time passes for it up to `now`.
    pub(in crate::monitor) fn timeless(
        &mut self,
        instance: &mut Instance,
        now: Time,
    ) -> Option<Instance> {
        self.pass(instance, now).ok()?;
        // Any instant that still matters is nearer a moment later.
        let mut later = instance.clone();
        self.pass(&mut later, now + Time(1)).ok()?;
        Some(self.canonical(instance)).filter(|form| *form == self.canonical(&later))
    }
}
