//! The instances of all keys. Only a key with something open has one.

use super::closed::{Closed, Memory};
use super::finding::{Violation, Waiting};
use super::idle::IdleStates;
use super::tracked::Tracked;
use crate::monitor::SharedMachine;
use hashbrown::HashTable;
use rvmt_spec::monitor::{MonitorError, Time, Verdict};
use std::collections::BTreeSet;

/// An idle key keeps its instance for a while, since it may come again, and its records may yet
/// explain a violation.
const MAX_IDLE: usize = 4096;

/// Where an open key lies, until it is closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot(usize);

pub(super) struct PerKey<R> {
    slots: Vec<Option<Open<R>>>,
    free: Vec<Slot>,
    /// The slot of each open key, with the key's hash.
    by_key: HashTable<(u64, Slot)>,
    /// The instances that passing time will change, each with the earliest time at which it may.
    deadlines: BTreeSet<(Time, Slot)>,
    /// The open keys that are idle, each with the step since which it is.
    idle: BTreeSet<(u64, Slot)>,
    pub max_idle: usize,
    idle_states: IdleStates,
    closed: Closed,
    /// How many instances are `currently-false`.
    waiting: usize,
    is_violated: bool,
}

struct Open<R> {
    key: Box<str>,
    hash: u64,
    tracked: Tracked<R>,
    /// Its entry in `deadlines`.
    deadline: Option<Time>,
    /// Its entry in `idle`.
    idle_since: Option<u64>,
    /// The step at which it became `currently-false`, while it is.
    waits_since: Option<u64>,
}

impl<R> PerKey<R> {
    pub fn new() -> Self {
        PerKey {
            slots: Vec::new(),
            free: Vec::new(),
            by_key: HashTable::new(),
            deadlines: BTreeSet::new(),
            idle: BTreeSet::new(),
            max_idle: MAX_IDLE,
            idle_states: IdleStates::default(),
            closed: Closed::default(),
            waiting: 0,
            is_violated: false,
        }
    }

    pub fn worst(&self) -> Verdict {
        match self.waiting {
            _ if self.is_violated => Verdict::False,
            0 => Verdict::CurrentlyTrue,
            _ => Verdict::CurrentlyFalse,
        }
    }

    /// Lets time pass, has the instance of `key` do its `read`, and gives the worst verdict.
    #[inline(never)]
    pub fn read(
        &mut self,
        machine: &mut SharedMachine,
        step: u64,
        time: Option<Time>,
        key: &str,
        violations: &mut Vec<Violation<R>>,
        read: impl FnOnce(&mut Tracked<R>, &mut SharedMachine) -> Result<Verdict, MonitorError>,
    ) -> Result<Verdict, MonitorError> {
        if let Some(time) = time {
            self.pass(machine, step, time, violations)?;
        }
        if let Some(slot) = self.open(machine, key) {
            read(self.tracked(slot), machine)?;
            self.settle(machine, slot, step, time.is_some(), violations);
            self.close_idle(machine, step, time.unwrap_or_default());
        }
        Ok(self.worst())
    }

    /// The slot of a key, unless its verdict is final.
    fn open(&mut self, machine: &SharedMachine, key: &str) -> Option<Slot> {
        let hash = self.closed.hash(key);
        let has_key = |&(_, slot): &(u64, Slot)| {
            self.slots[slot.0].as_ref().is_some_and(|open| *open.key == *key)
        };
        if let Some(&(_, slot)) = self.by_key.find(hash, has_key) {
            return Some(slot);
        }
        let tracked = Tracked::new(match self.closed.get(hash, key) {
            Memory::Fresh => machine.start(),
            Memory::Idle(state) => self.idle_states.instance(state),
            Memory::Decided => return None,
        });
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(None);
            Slot(self.slots.len() - 1)
        });
        let open = Open {
            key: key.into(),
            hash,
            tracked,
            deadline: None,
            idle_since: None,
            waits_since: None,
        };
        self.slots[slot.0] = Some(open);
        self.by_key.insert_unique(hash, (hash, slot), |&(hash, _)| hash);
        Some(slot)
    }

    fn tracked(&mut self, slot: Slot) -> &mut Tracked<R> {
        &mut self.slots[slot.0].as_mut().expect("the key is open").tracked
    }

    /// Lets time pass for the instances that it may change.
    pub fn pass(
        &mut self,
        machine: &mut SharedMachine,
        step: u64,
        now: Time,
        violations: &mut Vec<Violation<R>>,
    ) -> Result<(), MonitorError> {
        while let Some(&(deadline, slot)) = self.deadlines.first()
            && deadline <= now
        {
            machine.pass(&mut self.tracked(slot).instance, now)?;
            self.settle(machine, slot, step, true, violations);
        }
        Ok(())
    }

    /// Takes note of a change to an instance, and closes its key if nothing is open any more.
    fn settle(
        &mut self,
        machine: &mut SharedMachine,
        slot: Slot,
        step: u64,
        has_time: bool,
        violations: &mut Vec<Violation<R>>,
    ) {
        let open = self.slots[slot.0].as_mut().expect("the key is open");
        let instance = &open.tracked.instance;
        let verdict = instance.verdict();
        let memory = match verdict {
            Verdict::True | Verdict::False => Some(Memory::Decided),
            _ => machine.is_at_rest(instance).then_some(Memory::Fresh),
        };

        let waits = verdict == Verdict::CurrentlyFalse;
        self.waiting = self.waiting + usize::from(waits) - usize::from(open.waits_since.is_some());
        open.waits_since = waits.then(|| open.waits_since.unwrap_or(step));

        let deadline = machine.wake_time(instance).filter(|_| memory.is_none());
        requeue(&mut self.deadlines, slot, &mut open.deadline, deadline);
        let is_idle = memory.is_none() && !waits && deadline.is_none();
        requeue(&mut self.idle, slot, &mut open.idle_since, is_idle.then_some(step));

        if let Some(memory) = memory {
            let Open { key, mut tracked, .. } = self.close(slot, memory);
            if verdict == Verdict::False {
                self.is_violated = true;
                violations.push(tracked.violation(machine, Some(key), step, has_time));
            }
        }
    }

    /// Closes the keys that have been idle longest, if there are too many. One to which time still
    /// matters goes to the back, so a few tries for each record keep their number down.
    fn close_idle(&mut self, machine: &mut SharedMachine, step: u64, now: Time) {
        for _ in 0..self.idle.len().saturating_sub(self.max_idle).min(2) {
            let &(_, slot) = self.idle.first().expect("there are too many");
            let open = self.slots[slot.0].as_mut().expect("the key is open");
            let state = self.idle_states.number(machine, &mut open.tracked.instance, now);
            requeue(&mut self.idle, slot, &mut open.idle_since, state.is_none().then_some(step));
            if let Some(state) = state {
                self.close(slot, Memory::Idle(state));
            }
        }
    }

    fn close(&mut self, slot: Slot, memory: Memory) -> Open<R> {
        let open = self.slots[slot.0].take().expect("the key is open");
        self.free.push(slot);
        self.by_key.find_entry(open.hash, |entry| entry.1 == slot).expect("it is listed").remove();
        self.closed.set(open.hash, &open.key, memory);
        open
    }

    pub fn waiting(&self, machine: &SharedMachine) -> Vec<Waiting<'_, R>> {
        let waiting = self.slots.iter().flatten().filter_map(|open| {
            Some(open.tracked.waiting(machine, Some(&open.key), open.waits_since?))
        });
        let mut waiting: Vec<_> = waiting.collect();
        waiting.sort_unstable_by_key(|it| (it.since, it.key));
        waiting
    }
}

/// Changes the entry that a slot has in a queue.
fn requeue<T: Ord + Copy>(
    queue: &mut BTreeSet<(T, Slot)>,
    slot: Slot,
    entry: &mut Option<T>,
    new: Option<T>,
) {
    if *entry != new {
        if let Some(old) = std::mem::replace(entry, new) {
            queue.remove(&(old, slot));
        }
        queue.extend(new.map(|new| (new, slot)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rvmt_lang::property::PropertySource;
    use rvmt_spec::model::Type;
    use rvmt_spec::monitor::Clock;

    /// The slots that 1,000 keys need, if each has a request that is answered five keys later,
    /// and whether the first of them is remembered.
    fn needs(formula: &str) -> (usize, bool) {
        let names = ["a", "b"].map(|name| (name.to_owned(), Type::Bool));
        let parsed = PropertySource::Ltl(formula.into()).over_names(&names, Clock::Time).unwrap();
        let machine = &mut SharedMachine::new(&parsed.property.logic, 2, Clock::Time).unwrap();
        let (mut all, violations) = (PerKey::new(), &mut Vec::new());
        all.max_idle = 10;
        let lines = (0..1000_u64).flat_map(|it| [(Some(it), 0b01), (it.checked_sub(5), 0b10)]);
        for (step, (key, letter)) in (0..).zip(lines.filter_map(|it| Some((it.0?, it.1)))) {
            let time = Time(i128::from(step) * Time::UNIT.0);
            let read = |it: &mut Tracked<()>, machine: &mut SharedMachine| {
                it.read(machine, step, Some(time), &[letter], || ())
            };
            all.read(machine, step, Some(time), &key.to_string(), violations, read).unwrap();
            assert!(violations.is_empty() && all.deadlines.len() <= all.by_key.len());
        }
        (all.slots.len(), all.closed.get(all.closed.hash("0"), "0") != Memory::Fresh)
    }

    #[test]
    fn only_open_keys_have_instances() {
        for (formula, most_slots, is_remembered) in [
            ("G(a -> F b)", 6, false),
            ("G(a -> F[0,100000] b)", 6, false),
            ("G(a -> F[0,40] b) && G(b -> O[0,40] a)", 30, false),
            ("a -> F[0,40] b", 6, true),
            ("G(a -> F b) && G(b -> O a)", 17, true),
            ("G(a -> F[0,40] b) && G(b -> O a)", 17, true),
            ("G(a -> F[0,40] b) && G(b -> G !a)", 17, true),
            ("G(O[0,60] a || !b) && G(b -> O a)", 60, true),
        ] {
            let (slots, remembered) = needs(formula);
            assert!(
                slots <= most_slots && remembered == is_remembered,
                "{formula}: {slots}, {remembered}"
            );
        }
    }
}
