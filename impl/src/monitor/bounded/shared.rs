//! What is compiled once of a logic, and the state of each of its instances.

use super::clause::{Clause, Position, State};
use super::instant::{Cause, Instant, NEVER, Origin};
use super::past::Memory;
use super::plan::Plan;
use crate::monitor::ltl::TooLarge;
use rvmt_spec::monitor::{AnyLogic, Clock, MonitorError, Time, Verdict};
use smallvec::SmallVec;

/// A monitor of any logic whose state lies outside it, in any number of instances.
#[derive(Clone)]
pub struct SharedMachine {
    plan: Plan,
    counts_steps: bool,
}

/// The state of one instance. Only the machine that started it understands it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Instance {
    /// The earliest instant that the next letter can have.
    now: Instant,
    /// The position of the last letter.
    last: Cause,
    verdict: Verdict,
    states: SmallVec<[State; 1]>,
    memories: Box<[Memory]>,
}

impl Instance {
    /// The verdict so far. It is `currently-true` before the first letter.
    #[inline]
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }
}

impl SharedMachine {
    /// The machine of a logic over `event_count` events. It forgets no state of an automaton that
    /// an instance has reached.
    pub fn new(logic: &AnyLogic, event_count: usize, clock: Clock) -> Result<Self, TooLarge> {
        let mut machine = SharedMachine::single(logic, event_count, clock)?;
        machine.share(&mut machine.start());
        Ok(machine)
    }

    /// The machine for just one instance, which takes bounded memory whatever the formula.
    pub fn single(logic: &AnyLogic, event_count: usize, clock: Clock) -> Result<Self, TooLarge> {
        let counts_steps = clock == Clock::Steps;
        let grain = if counts_steps { Time::UNIT.0 } else { 1 };
        let plan = Plan::new(logic, event_count, grain)?;
        Ok(SharedMachine { plan, counts_steps })
    }

    /// An instance before its first letter.
    #[inline]
    pub fn start(&self) -> Instance {
        Instance {
            now: 0,
            last: Cause::NONE,
            verdict: Verdict::CurrentlyTrue,
            states: self.plan.clauses.iter().map(Clause::start).collect(),
            memories: self.plan.past.start(),
        }
    }

    /// Lets time pass up to `time`, and reads a letter: bit `i` says whether event `i` holds.
    /// `position` is its name in [`causes`](Self::causes). Positions grow and time never goes back.
    /// If bounds count steps, `time` does not matter. A final verdict stays.
    #[inline]
    pub fn step(
        &mut self,
        instance: &mut Instance,
        letter: &[u64],
        position: u64,
        time: Time,
    ) -> Result<Verdict, MonitorError> {
        if !self.counts_steps {
            self.pass(instance, time)?;
            instance.now = time.0;
        }
        if instance.verdict.is_final() {
            return Ok(instance.verdict);
        }
        let Plan { terms, past, clauses, .. } = &mut self.plan;
        let here = Origin { instant: instance.now, cause: Cause::at(position) };
        past.read(&mut instance.memories, letter, here.instant, here.cause);
        instance.last = here.cause;
        instance.now += if self.counts_steps { Time::UNIT.0 } else { 0 };
        let at = Position { letter, here, terms, past, memories: &instance.memories };
        let mut worst = Verdict::True;
        for (clause, state) in clauses.iter_mut().zip(&mut instance.states) {
            let verdict = clause.read(state, &at)?;
            let has_windows = matches!(state, State::Response(_) | State::General(_));
            worst = worst.min(match self.counts_steps && has_windows {
                true => clause.pass(state, terms, instance.now),
                false => verdict,
            });
        }
        Ok(self.conclude(instance, worst))
    }

    /// Lets time pass without a position: no further letter comes before `now`.
    /// It does nothing if bounds count steps, or before the first letter.
    #[inline]
    pub fn pass(&mut self, instance: &mut Instance, now: Time) -> Result<Verdict, MonitorError> {
        let is_running = instance.last.position().is_some() && !instance.verdict.is_final();
        if self.counts_steps || !is_running || now.0 <= instance.now {
            return Ok(instance.verdict);
        }
        instance.now = now.0;
        let mut worst = Verdict::True;
        for (clause, state) in self.plan.clauses.iter().zip(&mut instance.states) {
            worst = worst.min(clause.pass(state, &self.plan.terms, now.0));
        }
        Ok(self.conclude(instance, worst))
    }

    /// The earliest instant at which [`pass`](Self::pass) may change the verdict, bring the
    /// instance to rest or make it timeless. It lies after all that it has seen.
    #[inline]
    pub fn wake_time(&self, instance: &Instance) -> Option<Time> {
        if self.counts_steps || instance.verdict.is_final() {
            return None;
        }
        let steady = instance.memories.iter().map(Memory::steady_at).max();
        let clauses = self.plan.clauses.iter().zip(&instance.states);
        let changes = clauses.map(|(clause, state)| clause.wake_time(state, &self.plan.terms));
        let earliest = changes.chain(steady.filter(|&it| it > instance.now)).min();
        earliest.filter(|&instant| instant < NEVER).map(Time)
    }

    /// Whether it is `currently-true` and would read further letters as a new instance does, so
    /// that it may be forgotten.
    #[inline]
    pub fn is_at_rest(&self, instance: &Instance) -> bool {
        let mut clauses = self.plan.clauses.iter().zip(&instance.states);
        instance.verdict == Verdict::CurrentlyTrue
            && clauses.all(|(clause, state)| clause.is_fresh(state))
            && instance.memories.iter().all(|memory| memory.forgotten_at() <= instance.now)
    }

    /// After `false`, the positions that caused it, and before that those on which something still
    /// depends, in ascending order. A later call names only these and later positions.
    pub fn causes(&self, instance: &Instance) -> Vec<u64> {
        let (mut causes, is_open) = (Vec::new(), !instance.verdict.is_final());
        let counts = |state: &&State| is_open || matches!(state, State::Fails(_));
        instance.states.iter().filter(counts).for_each(|state| state.causes(&mut causes));
        if is_open {
            causes.extend(instance.memories.iter().flat_map(|memory| memory.causes(instance.now)));
        }
        let mut positions: Vec<u64> = causes.into_iter().filter_map(Cause::position).collect();
        positions.sort_unstable();
        positions.dedup();
        positions
    }

    /// Whether [`causes`](Self::causes) may ever name the position that was read last.
    #[inline]
    pub fn keeps_last(&self, instance: &Instance) -> bool {
        instance.states.iter().any(|state| state.may_name(instance.last))
            || instance.memories.iter().any(|memory| memory.newest_cause().is(instance.last))
    }

    /// Lets the instance of a [`single`](Self::single) machine be copied.
    pub(super) fn share(&mut self, instance: &mut Instance) {
        for pair in self.plan.clauses.iter_mut().zip(&mut instance.states) {
            if let (Clause::Unbounded(numbered), State::Unbounded(mode, _)) = pair {
                numbered.share(mode);
            }
        }
    }

    /// A copy whose present is instant 0, and which keeps only what later verdicts depend on.
    pub(super) fn canonical(&self, instance: &Instance) -> Instance {
        let mut copy = Instance { now: 0, ..instance.clone() };
        if copy.verdict.is_final() {
            return Instance { verdict: copy.verdict, ..self.start() };
        }
        let clauses = self.plan.clauses.iter().zip(&mut copy.states);
        clauses.for_each(|(clause, state)| clause.rebase(state, instance.now));
        copy.memories.iter_mut().for_each(|memory| memory.rebase(instance.now));
        copy
    }

    #[inline(always)]
    fn conclude(&self, instance: &mut Instance, worst: Verdict) -> Verdict {
        let Plan { clauses, circuit, .. } = &self.plan;
        let of_clause = |index: usize| clauses[index].verdict(&instance.states[index]);
        instance.verdict = circuit.as_ref().map_or(worst, |circuit| circuit.verdict(&of_clause));
        instance.verdict
    }
}
