//! Formulas over few operators, with each distinct subformula stored once.

use crate::indexed::{IndexMap, IndexSet};
use rvmt_spec::monitor::Formula;
use std::ops::Not;

/// A node or its negation. Operands are smaller than the terms that hold them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    True,
    Event(u32),
    And(Term, Term),
    Iff(Term, Term),
    Next(Term),
    Until(Term, Term),
    Yesterday(Term),
    Since(Term, Term),
}

/// What the value of a term at one position depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Variable {
    Event(u32),
    /// There is a next position, and the term holds there.
    Promise(Term),
    /// There is a previous position, and the term held there.
    Memory(Term),
}

pub(super) struct Terms(IndexMap<Node, Shape>);

#[derive(Clone, Copy)]
struct Shape {
    /// As a tree.
    size: u32,
    is_temporal: bool,
}

impl Term {
    pub(super) const TRUE: Term = Term(0);

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) fn positive(self) -> Term {
        Term(self.0 & !1)
    }

    pub(super) fn negated_if(self, condition: bool) -> Term {
        Term(self.0 ^ u32::from(condition))
    }
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        self.negated_if(true)
    }
}

impl Node {
    fn operands(self) -> impl Iterator<Item = Term> {
        let pair = match self {
            Node::True | Node::Event(_) => [None, None],
            Node::Next(a) | Node::Yesterday(a) => [Some(a), None],
            Node::And(a, b) | Node::Iff(a, b) | Node::Until(a, b) | Node::Since(a, b) => {
                [Some(a), Some(b)]
            }
        };
        pair.into_iter().flatten()
    }
}

impl Terms {
    pub(super) fn new() -> Terms {
        let mut terms = Terms(IndexMap::default());
        terms.add(Node::True);
        terms
    }

    /// Each rewriting keeps the meaning on finite words as well as on infinite ones.
    pub(super) fn translate(&mut self, formula: &Formula) -> Term {
        let mut stack = Vec::new();
        for part in formula.parts() {
            let operands = stack.split_off(stack.len() - part.operands().len());
            let [a, b] = [0, 1].map(|index| operands.get(index).copied().unwrap_or(Term::TRUE));
            stack.push(match part {
                Formula::Constant(truth) => Term::TRUE.negated_if(!truth),
                Formula::Event(event) => self.add(Node::Event(event.0)),
                Formula::Not(_) => !a,
                Formula::And(..) => self.and(a, b),
                Formula::Or(..) => !self.and(!a, !b),
                Formula::Implies(..) => !self.and(a, !b),
                Formula::Iff(..) => self.add(Node::Iff(a, b)),
                Formula::Next(_) => self.add(Node::Next(a)),
                Formula::Eventually(_) => self.eventually(a),
                Formula::Always(_) => !self.eventually(!a),
                Formula::Until(..) => self.add(Node::Until(a, b)),
                Formula::Release(..) => !self.add(Node::Until(!a, !b)),
                Formula::WeakUntil(..) => {
                    let neither = self.and(!a, !b);
                    !self.add(Node::Until(!b, neither))
                }
                Formula::Yesterday(_) => self.add(Node::Yesterday(a)),
                Formula::Once(_) => self.add(Node::Since(Term::TRUE, a)),
                Formula::Historically(_) => !self.add(Node::Since(Term::TRUE, !a)),
                Formula::Since(..) => self.add(Node::Since(a, b)),
            });
        }
        stack[0]
    }

    pub(super) fn and(&mut self, a: Term, b: Term) -> Term {
        if a == b { a } else { self.add(Node::And(a, b)) }
    }

    /// The conjunction, as a balanced tree.
    pub(super) fn all(&mut self, terms: &[Term]) -> Term {
        match terms {
            [] => Term::TRUE,
            [only] => *only,
            _ => {
                let (left, right) = terms.split_at(terms.len() / 2);
                let (left, right) = (self.all(left), self.all(right));
                self.and(left, right)
            }
        }
    }

    pub(super) fn eventually(&mut self, a: Term) -> Term {
        match self.node(a) {
            Node::Until(Term::TRUE, _) if !a.is_negated() => a,
            _ => self.add(Node::Until(Term::TRUE, a)),
        }
    }

    pub(super) fn add(&mut self, node: Node) -> Term {
        let size = node.operands().map(|it| self.shape(it).size).fold(1, u32::saturating_add);
        let is_temporal = match node {
            Node::And(a, b) | Node::Iff(a, b) => self.is_temporal(a) || self.is_temporal(b),
            _ => node.operands().next().is_some(),
        };
        Term(2 * self.0.insert_full(node, Shape { size, is_temporal }).0 as u32)
    }

    /// The node of a term, whatever its sign.
    pub(super) fn node(&self, term: Term) -> Node {
        self.0.keys()[term.0 as usize / 2]
    }

    pub(super) fn is_temporal(&self, term: Term) -> bool {
        self.shape(term).is_temporal
    }

    /// The variable that the outermost operator reads. `X F a` and `F a` share theirs.
    pub(super) fn variable(&self, term: Term) -> Option<Variable> {
        match self.node(term) {
            Node::True | Node::And(..) | Node::Iff(..) => None,
            Node::Event(event) => Some(Variable::Event(event)),
            Node::Next(a) => Some(Variable::Promise(a)),
            Node::Until(..) => Some(Variable::Promise(term.positive())),
            Node::Yesterday(a) => Some(Variable::Memory(a)),
            Node::Since(..) => Some(Variable::Memory(term.positive())),
        }
    }

    /// The nodes within a term, each once. An operator comes just before its smaller operand.
    fn within(&self, term: Term) -> IndexSet<Term> {
        let (mut found, mut open) = (IndexSet::default(), vec![term]);
        while let Some(term) = open.pop().map(Term::positive) {
            if found.insert(term) {
                let start = open.len();
                open.extend(self.node(term).operands());
                if let [a, b] = &mut open[start..]
                    && self.shape(*a).size < self.shape(*b).size
                {
                    std::mem::swap(a, b);
                }
            }
        }
        found
    }

    /// The nodes within a term, each after its operands.
    pub(super) fn bottom_up(&self, term: Term) -> Vec<Term> {
        let mut numbers: Vec<u32> = self.within(term).iter().map(|part| part.0).collect();
        numbers.sort_unstable();
        numbers.into_iter().map(Term).collect()
    }

    /// The variables within a term, each once, in the order of [`Terms::within`].
    pub(super) fn variables(&self, term: Term) -> IndexSet<Variable> {
        self.within(term).into_iter().filter_map(|part| self.variable(part)).collect()
    }

    fn shape(&self, term: Term) -> Shape {
        self.0[term.0 as usize / 2]
    }
}
