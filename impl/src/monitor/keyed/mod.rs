//! One property, run once for each key of a sequence of records, or just once.

mod closed;
mod finding;
mod idle;
mod per_key;
mod tracked;

pub use finding::{Violation, Waiting};

use super::SharedMachine;
use per_key::PerKey;
use rvmt_spec::monitor::{MonitorError, Standing, Time, Verdict};
use tracked::Tracked;

/// The instances of one property. `R` is what the caller keeps of a record to explain a violation.
///
/// The caller numbers the records as steps, which must grow, and its time must not go back.
pub struct Keyed<R> {
    machine: SharedMachine,
    instances: Instances<R>,
    standing: Option<Standing>,
    has_read: bool,
    violations: Vec<Violation<R>>,
}

enum Instances<R> {
    Single(Tracked<R>),
    PerKey(PerKey<R>),
}

impl<R> Keyed<R> {
    /// One instance, which ignores keys. [`SharedMachine::single`] suits it best.
    pub fn single(machine: SharedMachine) -> Keyed<R> {
        let instances = Instances::Single(Tracked::new(machine.start()));
        Keyed { machine, instances, standing: None, has_read: false, violations: Vec::new() }
    }

    /// An instance for each key, which starts at the first record of that key.
    /// The machine must come from [`SharedMachine::new`].
    pub fn per_key(machine: SharedMachine) -> Keyed<R> {
        let standing = Some(Standing { verdict: Verdict::CurrentlyTrue, step: 0 });
        let instances = Instances::PerKey(PerKey::new());
        Keyed { machine, instances, standing, has_read: false, violations: Vec::new() }
    }

    /// How many idle keys keep their records, those last seen. The default is 4096. A key is idle if
    /// it waits for nothing but cannot be forgotten, as after `close` in `G(close -> G !write)`.
    #[must_use]
    pub fn with_idle_keys(mut self, count: usize) -> Keyed<R> {
        if let Instances::PerKey(all) = &mut self.instances {
            all.max_idle = count;
        }
        self
    }

    /// Lets time pass for all instances, and then gives the letter to that of `key`.
    /// There is no time if bounds count steps. `record` is called only if the record may matter later.
    #[inline(always)]
    pub fn read(
        &mut self,
        step: u64,
        time: Option<Time>,
        key: &str,
        letter: &[u64],
        record: impl FnOnce() -> R,
    ) -> Result<Verdict, MonitorError> {
        let Keyed { machine, violations, .. } = self;
        self.has_read = true;
        let verdict = match &mut self.instances {
            Instances::Single(only) => only.read(machine, step, time, letter, record)?,
            Instances::PerKey(all) => {
                let read = |it: &mut Tracked<R>, machine: &mut SharedMachine| {
                    it.read(machine, step, time, letter, record)
                };
                all.read(machine, step, time, key, violations, read)?
            }
        };
        self.note(verdict, step, time.is_some());
        Ok(verdict)
    }

    /// Lets time pass with a record that no instance observes.
    pub fn pass(&mut self, step: u64, time: Time) -> Result<(), MonitorError> {
        let verdict = match &mut self.instances {
            _ if !self.has_read => return Ok(()),
            Instances::Single(only) => self.machine.pass(&mut only.instance, time)?,
            Instances::PerKey(all) => {
                all.pass(&mut self.machine, step, time, &mut self.violations)?;
                all.worst()
            }
        };
        self.note(verdict, step, true);
        Ok(())
    }

    #[inline(always)]
    fn note(&mut self, verdict: Verdict, step: u64, has_time: bool) {
        if self.standing.is_none_or(|standing| standing.verdict != verdict) {
            self.standing = Some(Standing { verdict, step });
            if let (Verdict::False, Instances::Single(only)) = (verdict, &mut self.instances) {
                self.violations.push(only.violation(&self.machine, None, step, has_time));
            }
        }
    }

    /// The worst verdict, and the step at which it last changed. A single instance has none before
    /// its first letter. With keys it is never `true`, because another key may come.
    #[inline]
    pub fn standing(&self) -> Option<Standing> {
        self.standing
    }

    /// Whether any instance has read a letter.
    pub fn has_read(&self) -> bool {
        self.has_read
    }

    /// Whether there are violations to take.
    #[inline]
    pub fn has_violations(&self) -> bool {
        !self.violations.is_empty()
    }

    /// The violations since the last call, by their steps and then by their oldest causes.
    /// A key has at most one.
    pub fn take_violations(&mut self) -> std::vec::Drain<'_, Violation<R>> {
        self.violations.sort_by(|a, b| a.rank().cmp(&b.rank()));
        self.violations.drain(..)
    }

    /// The instances that are `currently-false`. The one that has waited longest is first.
    pub fn waiting(&self) -> Vec<Waiting<'_, R>> {
        match (&self.instances, self.standing) {
            (Instances::PerKey(all), _) => all.waiting(&self.machine),
            (
                Instances::Single(only),
                Some(Standing { verdict: Verdict::CurrentlyFalse, step }),
            ) => {
                vec![only.waiting(&self.machine, None, step)]
            }
            _ => Vec::new(),
        }
    }
}
