//! Distinguishing formulas, from the history of a partition (after Cleaveland).
//!
//! A formula takes a move that the other side cannot answer, and then denies each attempt. Attempts
//! that an earlier conjunct already denies are skipped. The stack is explicit, as a formula can be
//! as deep as the system is long.

use super::challenge::{Challenge, Contrast, Search};
use super::graph::{self, Labels};
use super::refinement::Refined;
use super::terms::{Budget, TRUE, Terms, action};
use rustc_hash::FxHashMap;
use rvmt_spec::lts::{Equivalence, Formula, Operator, TermId};
use std::hash::Hash;

const BASE_WORK: usize = 100_000_000;
const WORK_PER_EDGE: usize = 20;

/// A formula that holds in state `left` of the input and not in `right`, which must not be equivalent.
pub fn formula<L: Clone + Eq + Hash>(
    refined: &Refined,
    left: usize,
    right: usize,
    labels: &Labels<L>,
) -> Option<Formula<L>> {
    let mut builder = Builder {
        refined,
        terms: Terms::new(&refined.graph),
        built: FxHashMap::default(),
        budget: Budget(BASE_WORK + WORK_PER_EDGE * refined.graph.size()),
    };
    let root = builder.separate((refined.image[left], refined.image[right]))?;
    builder.terms.formula(root, labels)
}

/// A state in which a formula is to hold, and one in which it is not.
type Pair = (u32, u32);

struct Builder<'a> {
    refined: &'a Refined,
    terms: Terms<'a>,
    built: FxHashMap<Pair, TermId>,
    budget: Budget,
}

/// A formula in the making.
struct Frame {
    pair: Pair,
    challenge: Challenge,
    conjuncts: Vec<TermId>,
    /// What holds after the move. Once it is known, `conjuncts` are about the state before the move.
    then: Option<TermId>,
}

impl Frame {
    fn contrast(&mut self) -> &mut Contrast {
        if self.then.is_some() { &mut self.challenge.before } else { &mut self.challenge.after }
    }
}

impl Builder<'_> {
    fn separate(&mut self, goal: Pair) -> Option<TermId> {
        let mut stack = vec![self.open(goal)?];
        while let Some(frame) = stack.last_mut() {
            let contrast = frame.contrast();
            let Some(pair) = contrast.others.last().map(|&other| (contrast.state, other)) else {
                if let Some(term) = self.advance(frame)? {
                    self.built.insert(frame.pair, term);
                    stack.pop();
                }
                continue;
            };
            match self.built.get(&pair) {
                Some(&conjunct) => {
                    contrast.others.pop();
                    self.terms.filter(conjunct, &mut contrast.others, &mut self.budget)?;
                    frame.conjuncts.push(conjunct);
                }
                None => stack.push(self.open(pair)?),
            }
        }
        Some(self.built[&goal])
    }

    fn open(&mut self, pair: Pair) -> Option<Frame> {
        let mut search = Search { refined: self.refined, budget: &mut self.budget };
        let mut challenge = search.challenge(pair.0, pair.1)?;
        // The states that are easiest to tell apart come first, from the back.
        for Contrast { state, others } in [&mut challenge.before, &mut challenge.after] {
            let round = |other| self.refined.partition.parted_in(*state, other);
            let mut keys: Vec<_> = others.iter().map(|&it| graph::pair(!round(it), it)).collect();
            keys.sort_unstable();
            *others = keys.into_iter().map(|key| key as u32).collect();
        }
        Some(Frame { pair, challenge, conjuncts: Vec::new(), then: None })
    }

    /// Closes a conjunction that denies all the other states, and gives the formula if it is the last one.
    fn advance(&mut self, frame: &mut Frame) -> Option<Option<TermId>> {
        let conjunction = self.terms.add(Operator::And(std::mem::take(&mut frame.conjuncts)));
        let action = action(frame.challenge.label);
        let modality = match (self.refined.equivalence, frame.then) {
            (Equivalence::Strong, _) => Operator::Strong(action, conjunction),
            (Equivalence::Branching, Some(then)) => Operator::Branching(conjunction, action, then),
            (Equivalence::Branching, None) => {
                frame.then = Some(conjunction);
                let able = self.terms.add(Operator::Branching(TRUE, action, conjunction));
                self.terms.filter(able, &mut frame.challenge.before.others, &mut self.budget)?;
                return Some(None);
            }
            _ => Operator::Weak(action, conjunction),
        };
        let term = self.terms.add(modality);
        let is_reversed = frame.challenge.is_reversed;
        Some(Some(if is_reversed { self.terms.add(Operator::Not(term)) } else { term }))
    }
}
