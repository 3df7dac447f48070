//! Formulas with bounds over few operators, with each distinct subformula stored once.

use super::instant::Window;
use crate::indexed::{IndexMap, IndexSet};
use rvmt_spec::monitor::{Interval, Mtl};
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
    Until(Term, Term, Window),
    Yesterday(Term),
    Since(Term, Term, Window),
}

/// Each node, and whether it looks only at the present and the past.
#[derive(Clone)]
pub(super) struct Terms(IndexMap<Node, bool>);

impl Term {
    pub(super) const TRUE: Term = Term(0);

    /// That of its node.
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize / 2
    }

    #[inline]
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

impl Terms {
    pub(super) fn new() -> Terms {
        let mut terms = Terms(IndexMap::default());
        terms.add(Node::True);
        terms
    }

    pub(super) fn translate(&mut self, formula: &Mtl) -> Term {
        let mut stack = Vec::new();
        for part in formula.parts() {
            let operands = stack.split_off(stack.len() - part.operands().len());
            let [a, b] = [0, 1].map(|index| operands.get(index).copied().unwrap_or(Term::TRUE));
            let window = Window::new(part.bound().unwrap_or(Interval::ALL));
            stack.push(match part {
                Mtl::Constant(truth) => Term::TRUE.negated_if(!truth),
                Mtl::Event(event) => self.add(Node::Event(event.0)),
                Mtl::Not(_) => !a,
                Mtl::And(..) => self.and(a, b),
                Mtl::Or(..) => !self.and(!a, !b),
                Mtl::Implies(..) => !self.and(a, !b),
                Mtl::Iff(..) => self.add(Node::Iff(a, b)),
                Mtl::Next(_) => self.add(Node::Next(a)),
                Mtl::Eventually(..) => self.add(Node::Until(Term::TRUE, a, window)),
                Mtl::Always(..) => !self.add(Node::Until(Term::TRUE, !a, window)),
                Mtl::Until(..) => self.add(Node::Until(a, b, window)),
                Mtl::Release(..) => !self.add(Node::Until(!a, !b, window)),
                Mtl::WeakUntil(..) => {
                    let neither = self.and(!a, !b);
                    !self.add(Node::Until(!b, neither, window))
                }
                Mtl::Yesterday(_) => self.add(Node::Yesterday(a)),
                Mtl::Once(..) => self.add(Node::Since(Term::TRUE, a, window)),
                Mtl::Historically(..) => !self.add(Node::Since(Term::TRUE, !a, window)),
                Mtl::Since(..) => self.add(Node::Since(a, b, window)),
                _ => unreachable!("there is no other operator"),
            });
        }
        stack[0]
    }

    pub(super) fn and(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::TRUE, other) | (other, Term::TRUE) => other,
            _ => self.add(Node::And(a, b)),
        }
    }

    pub(super) fn add(&mut self, node: Node) -> Term {
        let is_future = matches!(node, Node::Next(_) | Node::Until(..));
        let is_past = !is_future && operands(node).all(|operand| self.is_past(operand));
        Term(2 * self.0.insert_full(node, is_past).0 as u32)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The node of a term, whatever its sign.
    pub(super) fn node(&self, term: Term) -> Node {
        self.0.keys()[term.index()]
    }

    /// Whether its value at a position is known at that position.
    pub(super) fn is_past(&self, term: Term) -> bool {
        self.0[term.index()]
    }

    pub(super) fn window(&self, term: Term) -> Window {
        match self.node(term) {
            Node::Until(.., window) | Node::Since(.., window) => window,
            _ => Window::ALL,
        }
    }

    /// The terms within these, each with the sign in which it helps them to hold.
    pub(super) fn within(&self, roots: impl IntoIterator<Item = Term>) -> IndexSet<Term> {
        let (mut found, mut open) = (IndexSet::default(), Vec::from_iter(roots));
        while let Some(term) = open.pop() {
            if found.insert(term) {
                match self.node(term) {
                    Node::Iff(a, b) => open.extend([a, !a, b, !b]),
                    node => open.extend(operands(node).map(|it| it.negated_if(term.is_negated()))),
                }
            }
        }
        found
    }

    /// The nodes within these terms, each after its operands.
    pub(super) fn bottom_up(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let nodes: crate::bits::Bits = self.within(roots).iter().map(|it| it.index()).collect();
        nodes.iter().map(|index| Term(2 * index as u32)).collect()
    }
}

fn operands(node: Node) -> impl Iterator<Item = Term> {
    let pair = match node {
        Node::True | Node::Event(_) => [None, None],
        Node::Next(a) | Node::Yesterday(a) => [Some(a), None],
        Node::And(a, b) | Node::Iff(a, b) | Node::Until(a, b, _) | Node::Since(a, b, _) => {
            [Some(a), Some(b)]
        }
    };
    pair.into_iter().flatten()
}
