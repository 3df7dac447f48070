//! Monitors that are given as automata.

use super::letter::holds;
use rvmt_spec::id::{Id, with_ids};
use rvmt_spec::monitor::{Automaton, EdgeId, Formula, MissingEdge, MonitorError, StateId, Verdict};
use std::sync::Arc;

/// The most successors that are remembered in a table. Larger automata test their guards.
const TABLE_LIMIT: usize = 1 << 16;

pub(crate) const VERDICTS: [Verdict; 4] =
    [Verdict::False, Verdict::CurrentlyFalse, Verdict::CurrentlyTrue, Verdict::True];

/// The verdict in the lowest two bits of a number.
#[inline]
pub(crate) fn verdict_of(number: u32) -> Verdict {
    VERDICTS[number as usize & 3]
}

/// A state and a verdict in one number. State 0 stands for the initial state before any letter.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Mode(u32);

impl Mode {
    const UNKNOWN: Mode = Mode(u32::MAX);

    fn new(state: StateId, verdict: Verdict) -> Mode {
        // Nothing follows a final verdict, so its state does not matter.
        let state = if verdict.is_final() { 0 } else { state.0 };
        Mode((state + 1) << 2 | verdict as u32)
    }

    fn state(self) -> Option<StateId> {
        (self.0 >> 2).checked_sub(1).map(StateId)
    }

    fn verdict(self) -> Verdict {
        verdict_of(self.0)
    }
}

#[derive(Clone)]
pub(super) struct Table {
    automaton: Arc<Automaton>,
    leaving: Arc<[Vec<EdgeId>]>,
    event_count: usize,
    /// By mode and letter, filled on demand. Empty if it would be too large.
    successors: Vec<Mode>,
    mode: Mode,
}

impl Table {
    pub(super) fn new(automaton: &Automaton, event_count: usize) -> Table {
        let mut leaving = vec![Vec::new(); automaton.states.len()];
        for (id, edge) in with_ids(&automaton.edges) {
            leaving[edge.from].push(id);
        }
        let modes = (automaton.states.len() + 1) * VERDICTS.len();
        let fits = event_count < 16 && modes << event_count <= TABLE_LIMIT;
        Table {
            automaton: Arc::new(automaton.clone()),
            leaving: leaving.into(),
            event_count,
            successors: vec![Mode::UNKNOWN; if fits { modes << event_count } else { 0 }],
            mode: Mode(automaton.states[automaton.initial].verdict as u32),
        }
    }

    /// The verdict after a letter, and whether the letter changed anything.
    #[inline]
    pub(super) fn step(&mut self, letter: &[u64]) -> Result<(Verdict, bool), MonitorError> {
        let next = if self.successors.is_empty() {
            self.successor(letter)?
        } else {
            let bits = letter.first().map_or(0, |word| word & ((1 << self.event_count) - 1));
            let index = (self.mode.0 as usize) << self.event_count | bits as usize;
            if self.successors[index] == Mode::UNKNOWN {
                self.successors[index] = self.successor(letter)?;
            }
            self.successors[index]
        };
        Ok((next.verdict(), std::mem::replace(&mut self.mode, next) != next))
    }

    /// Whether it is back in its initial state, with no other verdict to keep.
    pub(super) fn is_fresh(&self) -> bool {
        let Automaton { states, initial, missing, .. } = &*self.automaton;
        let verdict = self.mode.verdict();
        self.mode.state().is_none_or(|state| state == *initial && !verdict.is_final())
            && (*missing != MissingEdge::Stay || verdict == states[*initial].verdict)
    }

    pub(super) fn state(&self) -> u32 {
        self.mode.0
    }

    pub(super) fn set_state(&mut self, state: u32) {
        self.mode = Mode(state);
    }

    fn successor(&self, letter: &[u64]) -> Result<Mode, MonitorError> {
        let Automaton { states, initial, edges, missing } = &*self.automaton;
        let state = match self.mode.state() {
            Some(_) if self.mode.verdict().is_final() => return Ok(self.mode),
            state => state.unwrap_or(*initial),
        };
        let leaving = self.leaving[state.index()].iter();
        let mut enabled = leaving.filter(|&&edge| admits(&edges[edge].guard, letter));
        match (enabled.next(), enabled.next()) {
            (Some(&first), Some(&second)) => Err(MonitorError::Ambiguous(first, second)),
            (Some(&only), None) => {
                let edge = &edges[only];
                Ok(Mode::new(edge.to, edge.verdict.unwrap_or(states[edge.to].verdict)))
            }
            _ if *missing == MissingEdge::Stay => Ok(Mode::new(state, self.mode.verdict())),
            _ => Ok(Mode::new(state, Verdict::False)),
        }
    }
}

fn admits(guard: &Formula, letter: &[u64]) -> bool {
    match guard {
        Formula::Constant(truth) => *truth,
        Formula::Event(event) => holds(letter, event.0),
        Formula::Not(a) => !admits(a, letter),
        Formula::And(a, b) => admits(a, letter) && admits(b, letter),
        Formula::Or(a, b) => admits(a, letter) || admits(b, letter),
        Formula::Implies(a, b) => !admits(a, letter) || admits(b, letter),
        Formula::Iff(a, b) => admits(a, letter) == admits(b, letter),
        _ => unreachable!("a guard has no temporal operator"),
    }
}
