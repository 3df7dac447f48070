//! A logic without bounds for many instances, each of which holds the number of its state.

use super::instant::Cause;
use super::term::{Node, Term, Terms};
use crate::monitor::ltl::TooLarge;
use crate::monitor::unbounded::Unbounded;
use rustc_hash::FxHashMap;
use rvmt_spec::monitor::{Logic, MonitorError, Verdict};

/// The most edges that are remembered.
const MAX_EDGES: usize = 1 << 16;

#[derive(Clone)]
pub(super) struct Numbered {
    machine: Unbounded,
    /// The first state. Until it is known there is one instance, whose state the machine holds.
    start: Option<u32>,
    /// The last letter of that instance.
    letter: Box<[u64]>,
    edges: FxHashMap<(u32, u64), Mode>,
    modes: FxHashMap<u32, Mode>,
    /// Whether a position that leaves it `currently-true` can be to blame for a later failure.
    blames_when_true: bool,
}

/// A state, and what is known of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Mode {
    pub number: u32,
    pub verdict: Verdict,
    pub is_fresh: bool,
}

impl Numbered {
    pub(super) fn new(logic: &Logic, event_count: usize) -> Result<Numbered, TooLarge> {
        Ok(Numbered {
            machine: Unbounded::new(logic, event_count)?,
            start: None,
            letter: vec![0; event_count.div_ceil(64).max(1)].into(),
            edges: FxHashMap::default(),
            modes: FxHashMap::default(),
            blames_when_true: blames_when_true(logic),
        })
    }

    pub(super) fn start(&self) -> Mode {
        Mode { number: self.start.unwrap_or(0), verdict: Verdict::CurrentlyTrue, is_fresh: true }
    }

    /// Numbers the state of the one instance, so that there can be others. From now on the machine
    /// forgets no state that it has met.
    pub(super) fn share(&mut self, mode: &mut Mode) {
        if self.start.is_none() {
            mode.number = *self.start.insert(self.machine.state());
        }
    }

    /// Reads a letter. The cause is where it began to wait, or else where its state last changed.
    #[inline]
    pub(super) fn read(
        &mut self,
        mode: &mut Mode,
        cause: &mut Cause,
        letter: &[u64],
        here: Cause,
    ) -> Result<(), MonitorError> {
        let (next, moved) = match self.start {
            Some(_) => {
                self.follow(mode.number, letter).map(|next| (next, next.number != mode.number))
            }
            None => self.step_alone(*mode, letter),
        }?;
        match next.verdict {
            Verdict::CurrentlyTrue if next.is_fresh || !self.blames_when_true => {
                *cause = Cause::NONE
            }
            Verdict::CurrentlyTrue if moved => *cause = here,
            Verdict::CurrentlyFalse if mode.verdict != next.verdict => *cause = here,
            _ => {}
        }
        *mode = next;
        Ok(())
    }

    fn step_alone(&mut self, mode: Mode, letter: &[u64]) -> Result<(Mode, bool), MonitorError> {
        let words = self.letter.iter_mut().zip(letter);
        let changed = words.fold(0, |all, (old, new)| all | std::mem::replace(old, *new) ^ new);
        let (verdict, moved) = step(&mut self.machine, &self.letter, changed)?;
        let is_fresh = if moved { self.machine.is_fresh() } else { mode.is_fresh };
        Ok((Mode { number: 0, verdict, is_fresh }, moved))
    }

    #[inline]
    fn follow(&mut self, state: u32, letter: &[u64]) -> Result<Mode, MonitorError> {
        let key = (self.letter.len() == 1).then_some((state, letter[0]));
        match key.and_then(|key| self.edges.get(&key)) {
            Some(&known) => Ok(known),
            None => self.build(state, letter, key),
        }
    }

    #[cold]
    fn build(
        &mut self,
        state: u32,
        letter: &[u64],
        key: Option<(u32, u64)>,
    ) -> Result<Mode, MonitorError> {
        self.machine.set_state(state);
        let (verdict, _) = step(&mut self.machine, letter, !0)?;
        let number = self.machine.state();
        let new = || Mode { number, verdict, is_fresh: self.machine.is_fresh() };
        let mode = *self.modes.entry(number).or_insert_with(new);
        if self.edges.len() == MAX_EDGES {
            self.edges.clear();
        }
        self.edges.extend(key.map(|key| (key, mode)));
        Ok(mode)
    }
}

/// One copy of the machine's code for both callers.
#[inline(never)]
fn step(
    machine: &mut Unbounded,
    letter: &[u64],
    changed: u64,
) -> Result<(Verdict, bool), MonitorError> {
    machine.step(letter, changed)
}

/// It can if it forbids something from then on, as in `G(close -> G !write)` and
/// `G(write -> !O close)`, but not if it only allows something, as in `G(write -> O open)`.
fn blames_when_true(logic: &Logic) -> bool {
    let Logic::Ltl(formula) = logic else { return true };
    let mut terms = Terms::new();
    let whole = terms.translate(&formula.into());
    let operands = terms.within([whole]).into_iter().flat_map(|term| {
        let operands = match terms.node(term) {
            Node::Until(a, b, _) => [a, b],
            Node::Next(a) => [a, a],
            _ => [Term::TRUE; 2],
        };
        operands.map(|operand| operand.negated_if(term.is_negated()))
    });
    let is_temporal = |term| {
        !matches!(terms.node(term), Node::True | Node::Event(_) | Node::And(..) | Node::Iff(..))
    };
    terms.within(operands).into_iter().any(|term| term.is_negated() && is_temporal(term))
}
