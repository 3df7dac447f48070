//! Shared subformulas over a graph, and which of its states satisfy them.

use super::graph::{Graph, HIDDEN, Labels};
use crate::indexed::IndexSet;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{Id, with_ids};
use rvmt_spec::lts::{Action, Formula, Operator, TermId};
use std::hash::Hash;

pub const TRUE: TermId = TermId(0);

/// What remembering one answer costs, in the units of [`Budget`].
const ANSWER_COST: usize = 16;

/// The work that is still allowed, in edges and states read.
pub struct Budget(pub usize);

impl Budget {
    pub fn spend(&mut self, work: usize) -> Option<()> {
        self.0 = self.0.checked_sub(work)?;
        Some(())
    }
}

/// Whether a subformula holds in a state.
type Question = (TermId, u32);

pub struct Terms<'a> {
    graph: &'a Graph,
    terms: IndexSet<Operator<u32>>,
    answers: FxHashMap<Question, bool>,
}

pub fn action(label: u32) -> Action<u32> {
    if label == HIDDEN { Action::Hidden } else { Action::Visible(label) }
}

fn label(action: &Action<u32>) -> u32 {
    match action {
        Action::Hidden => HIDDEN,
        Action::Visible(label) => *label,
    }
}

impl<'a> Terms<'a> {
    /// If the terms are going to skip hidden steps, those must not form a cycle.
    pub fn new(graph: &'a Graph) -> Self {
        let mut terms = Terms { graph, terms: IndexSet::default(), answers: FxHashMap::default() };
        terms.add(Operator::And(Vec::new()));
        terms
    }

    pub fn add(&mut self, operator: Operator<u32>) -> TermId {
        match operator {
            Operator::And(ref operands) if operands.len() == 1 => return operands[0],
            Operator::Not(operand) if let Operator::Not(positive) = self.terms[operand.index()] => {
                return positive;
            }
            // What is left to check after the visible step.
            Operator::Weak(Action::Visible(_), then) => {
                _ = self.add(Operator::Weak(Action::Hidden, then))
            }
            _ => {}
        }
        TermId::new(self.terms.insert_full(operator).0)
    }

    /// Keeps the states that satisfy a term.
    pub fn filter(
        &mut self,
        term: TermId,
        states: &mut Vec<u32>,
        budget: &mut Budget,
    ) -> Option<()> {
        let mut pending: Vec<Question> = states.iter().map(|&state| (term, state)).collect();
        while let Some(&question) = pending.last() {
            budget.spend(1)?;
            if !self.answers.contains_key(&question) {
                let Some(answer) = self.attempt(question, &mut pending) else { continue };
                budget.spend(ANSWER_COST)?;
                self.answers.insert(question, answer);
            }
            pending.pop();
        }
        states.retain(|&state| self.answers[&(term, state)]);
        Some(())
    }

    /// The answer, or else more questions in `pending`.
    fn attempt(&self, (term, state): Question, pending: &mut Vec<Question>) -> Option<bool> {
        let mut any = |term: TermId, states: &mut dyn Iterator<Item = u32>| {
            let height = pending.len();
            for question in states.map(|state| (term, state)) {
                match self.answers.get(&question) {
                    Some(true) => {
                        pending.truncate(height);
                        return Some(true);
                    }
                    Some(false) => {}
                    None => pending.push(question),
                }
            }
            (pending.len() == height).then_some(false)
        };
        let here = || std::iter::once(state);
        let after = |action| self.graph.after(state, label(action));
        let acts_now = match &self.terms[term.index()] {
            Operator::And(operands) => {
                let mut answers = operands.iter().map(|&operand| any(operand, &mut here()));
                return answers.find(|&answer| answer != Some(true)).unwrap_or(Some(true));
            }
            Operator::Not(operand) => return Some(!any(*operand, &mut here())?),
            Operator::Strong(action, then) => return any(*then, &mut after(action)),
            Operator::Branching(first, action, then) => {
                let staying = here().filter(|_| *action == Action::Hidden);
                any(*then, &mut after(action).chain(staying))? && any(*first, &mut here())?
            }
            Operator::Weak(Action::Hidden, then) => any(*then, &mut here())?,
            Operator::Weak(action, then) => {
                let rest = self.terms.get_index_of(&Operator::Weak(Action::Hidden, *then));
                any(TermId::new(rest.expect("`add` has added it")), &mut after(action))?
            }
        };
        Some(acts_now || any(term, &mut self.graph.hidden(state))?)
    }

    /// A term on its own, with the system's labels.
    pub fn formula<L: Clone + Eq + Hash>(
        &self,
        root: TermId,
        labels: &Labels<L>,
    ) -> Option<Formula<L>> {
        let mut is_used = vec![false; self.terms.len()];
        is_used[root] = true;
        for term in (0..=root.index()).rev().map(TermId::new) {
            if is_used[term] {
                self.terms[term.index()]
                    .operands()
                    .into_iter()
                    .for_each(|operand| is_used[operand] = true);
            }
        }
        let mut renamed = vec![TRUE; self.terms.len()];
        let mut kept = Vec::new();
        for (term, operator) in
            with_ids::<TermId, _>(&self.terms).filter(|&(term, _)| is_used[term])
        {
            renamed[term] = TermId::new(kept.len());
            let named = |action| labels.action(label(action));
            kept.push(match operator {
                Operator::And(all) => {
                    Operator::And(all.iter().map(|&term| renamed[term]).collect())
                }
                Operator::Not(operand) => Operator::Not(renamed[*operand]),
                Operator::Strong(action, then) => Operator::Strong(named(action), renamed[*then]),
                Operator::Branching(first, action, then) => {
                    Operator::Branching(renamed[*first], named(action), renamed[*then])
                }
                Operator::Weak(action, then) => Operator::Weak(named(action), renamed[*then]),
            });
        }
        Formula::new(kept)
    }
}
