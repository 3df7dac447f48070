//! Monitors as fast deterministic machines over letters.

use super::bounded::Stepper;
use super::ltl::{self, TooLarge};
use super::unbounded::Unbounded;
use rvmt_spec::id::{EventId, Id};
use rvmt_spec::monitor::{
    AnyLogic, Automaton, BoundKind, Clock, Logic, MonitorError, Time, Verdict,
};

/// A monitor that reads letters: bit `i` of a letter's words says whether event `i` holds.
#[derive(Clone)]
pub struct Machine {
    core: Core,
    letter: Box<[u64]>,
    /// Bit `i % 64` is set if event `i` differs from the last letter that was read.
    changed: u64,
    /// The verdict, if the last letter changed nothing, so that the same letter will not either.
    settled: Option<Verdict>,
}

#[derive(Clone)]
enum Core {
    Unbounded(Unbounded),
    Bounded(Box<Stepper>),
}

impl Machine {
    /// The machine of a logic over `event_count` events, before its first letter.
    pub fn new(logic: &Logic, event_count: usize) -> Result<Machine, TooLarge> {
        Ok(Machine::with_core(Core::Unbounded(Unbounded::new(logic, event_count)?), event_count))
    }

    /// The same for any logic. Bounds count the letters that it reads.
    pub fn of(logic: &AnyLogic, event_count: usize) -> Result<Machine, TooLarge> {
        Machine::in_system(logic, event_count, false)
    }

    /// The same, but in a timed system bounds with a unit count time.
    pub(crate) fn in_system(
        logic: &AnyLogic,
        event_count: usize,
        is_timed: bool,
    ) -> Result<Machine, TooLarge> {
        let counts_time = is_timed && logic.bound_kind() == Some(BoundKind::Duration);
        let clock = if counts_time { Clock::Time } else { Clock::Steps };
        let core = match logic.unbounded() {
            Some(logic) => Core::Unbounded(Unbounded::new(logic, event_count)?),
            None => Core::Bounded(Box::new(Stepper::new(logic, event_count, clock)?)),
        };
        Ok(Machine::with_core(core, event_count))
    }

    fn with_core(core: Core, event_count: usize) -> Machine {
        let letter = vec![0; event_count.div_ceil(64).max(1)].into();
        Machine { core, letter, changed: 0, settled: None }
    }

    /// Reads a letter of at least `event_count` bits. A final verdict stays.
    #[inline]
    pub fn step(&mut self, letter: &[u64]) -> Result<Verdict, MonitorError> {
        for (old, new) in self.letter.iter_mut().zip(letter) {
            self.changed |= std::mem::replace(old, *new) ^ new;
        }
        self.read_letter()
    }

    /// Changes one event of the last letter, for [`Machine::read_letter`].
    #[inline(always)]
    pub(super) fn set_event(&mut self, event: EventId, holds: bool) {
        let (word, bit) = (&mut self.letter[event.index() / 64], event.0 % 64);
        let flip = (*word ^ u64::from(holds) << bit) & 1 << bit;
        *word ^= flip;
        self.changed |= flip;
    }

    #[inline(always)]
    pub(super) fn read_letter(&mut self) -> Result<Verdict, MonitorError> {
        match self.settled {
            Some(verdict) if self.changed == 0 => Ok(verdict),
            _ => self.advance(),
        }
    }

    /// Gives the instant of the next letter, or of the next [`Machine::pass`].
    pub(super) fn set_now(&mut self, now: Time) {
        if let Core::Bounded(stepper) = &mut self.core {
            stepper.now = now;
        }
    }

    /// The verdict once time has passed without a letter, if that can change it.
    #[inline(always)]
    pub(super) fn pass(&mut self) -> Option<Verdict> {
        let Core::Bounded(stepper) = &mut self.core else { return None };
        Some(stepper.pass())
    }

    /// Whether reading the last letter again would change nothing.
    #[inline(always)]
    pub(super) fn is_settled(&self) -> bool {
        self.settled.is_some()
    }

    /// A number for the present state and verdict, which only this machine understands.
    /// From the first call on, the machine forgets no state that it has met.
    pub fn state(&mut self) -> u32 {
        match &mut self.core {
            Core::Unbounded(machine) => machine.state(),
            Core::Bounded(stepper) => stepper.state(),
        }
    }

    /// Returns to a state that [`Machine::state`] gave.
    pub fn set_state(&mut self, state: u32) {
        self.settled = None;
        match &mut self.core {
            Core::Unbounded(machine) => machine.set_state(state),
            Core::Bounded(stepper) => stepper.set_state(state),
        }
    }

    fn advance(&mut self) -> Result<Verdict, MonitorError> {
        let changed = std::mem::take(&mut self.changed);
        self.settled = None;
        let (verdict, moved) = match &mut self.core {
            Core::Unbounded(machine) => machine.step(&self.letter, changed)?,
            Core::Bounded(stepper) => stepper.step(&self.letter)?,
        };
        self.settled = (!moved).then_some(verdict);
        Ok(verdict)
    }
}

/// The whole automaton of a logic, unless a formula needs more than `max_states` states.
/// In a formula's automaton, every state has exactly one edge for each letter.
pub fn explicit(logic: &Logic, max_states: usize) -> Result<Automaton, TooLarge> {
    match logic {
        Logic::Automaton(automaton) => Ok(automaton.clone()),
        Logic::Ltl(formula) => ltl::explicit(formula, max_states),
    }
}
