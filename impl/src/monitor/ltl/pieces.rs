//! The automata of pieces, built as letters arrive.
//!
//! A state is a *residue*: what the piece still demands, and then what each of its past operators
//! remembers, all as functions of the promises about the next position. Its edges are a decision
//! diagram over events, whose inner nodes are residues that still depend on some of them.

use super::bdd::{Bdd, Bdds, Level};
use super::limits::{Limited, TooLarge};
use super::plan::Plan;
use super::tableau::Values;
use super::term::{Term, Variable};
use crate::indexed::IndexSet;
use crate::monitor::letter::holds;
use rvmt_spec::id::Id;
use std::sync::Arc;

/// In words of four bytes, like [`Pieces::size`].
const MAX_SIZE: usize = 64 << 20;
/// The words that a node takes besides its residue, here and in the tables kept beside it.
const NODE_WORDS: usize = 32;
const BDD_WORDS: usize = 12;

/// Stands for whatever is not built yet, and acts as a state.
const UNKNOWN: NodeId = NodeId(0);

rvmt_spec::ids! {
    pub(super) PieceId;
    /// A state of a piece, or a test on the way from one state to the next.
    pub(super) NodeId;
}

/// A test of an event. At a state, both outcomes lead back to the state.
#[derive(Clone, Copy)]
struct Node {
    event: u32,
    next: [NodeId; 2],
    /// The start of a state's diagram.
    entry: NodeId,
}

/// It is empty before the first letter, and has no memories once its demand is constant.
type Residue = Box<[Bdd]>;

#[derive(Clone)]
struct Piece {
    term: Term,
    parts: Vec<Term>,
    memories: Vec<(Level, Term)>,
}

#[derive(Clone)]
pub(super) struct Pieces {
    pub plan: Arc<Plan>,
    pub bdds: Bdds,
    pieces: Vec<Piece>,
    nodes: Vec<Node>,
    /// One for each node. That of [`UNKNOWN`] belongs to no piece.
    residues: IndexSet<(PieceId, Residue)>,
    residue_words: usize,
}

impl Pieces {
    pub(super) fn new(plan: Plan) -> Pieces {
        let levels = (0..plan.level_count()).map(Level::new);
        let is_event = levels.map(|level| matches!(plan.variable(level), Variable::Event(_)));
        Pieces {
            bdds: Bdds::new(is_event.collect()),
            plan: Arc::new(plan),
            pieces: Vec::new(),
            nodes: vec![Node { event: 0, next: [UNKNOWN; 2], entry: UNKNOWN }],
            residues: IndexSet::from_iter([(PieceId(u32::MAX), Residue::default())]),
            residue_words: 0,
        }
    }

    pub(super) fn add(&mut self, term: Term) -> PieceId {
        let memory = |level| match self.plan.variable(level) {
            Variable::Memory(target) => Some((level, target)),
            _ => None,
        };
        let memories = self.plan.links(term).into_iter().filter_map(memory).collect();
        self.pieces.push(Piece { term, parts: self.plan.terms.bottom_up(term), memories });
        PieceId::new(self.pieces.len() - 1)
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = PieceId> + use<> {
        (0..self.pieces.len()).map(PieceId::new)
    }

    pub(super) fn events(&self, piece: PieceId) -> impl Iterator<Item = u32> {
        self.pieces[piece].parts.iter().filter_map(|&part| match self.plan.terms.variable(part) {
            Some(Variable::Event(event)) => Some(event),
            _ => None,
        })
    }

    /// The state of a piece before the first letter.
    pub(super) fn start(&mut self, piece: PieceId) -> NodeId {
        self.intern(piece, Residue::default())
    }

    /// The state after a letter, if that edge is built.
    #[inline(always)]
    pub(super) fn follow(&self, state: NodeId, letter: &[u64]) -> Option<NodeId> {
        let next =
            |at: NodeId| self.nodes[at].next[usize::from(holds(letter, self.nodes[at].event))];
        // Most diagrams end within two tests, and going on past the end costs less than a branch.
        let mut at = next(next(self.nodes[state].entry));
        while self.tested(at).is_some() {
            at = next(at);
        }
        (at != UNKNOWN).then_some(at)
    }

    /// The state after a letter.
    #[cold]
    pub(super) fn build(&mut self, state: NodeId, letter: &[u64]) -> Limited<NodeId> {
        let mut at = self.entry(state)?;
        while let Some(event) = self.tested(at) {
            at = self.branch(at, holds(letter, event))?;
        }
        Ok(at)
    }

    /// The start of a state's diagram.
    pub(super) fn entry(&mut self, state: NodeId) -> Limited<NodeId> {
        if self.nodes[state].entry == UNKNOWN {
            self.nodes[state].entry = self.successor(state, Pieces::progress)?;
        }
        Ok(self.nodes[state].entry)
    }

    /// The event that a node tests, unless it is a state.
    #[inline]
    pub(super) fn tested(&self, node: NodeId) -> Option<u32> {
        (self.nodes[node].next[0] != node).then_some(self.nodes[node].event)
    }

    pub(super) fn branch(&mut self, test: NodeId, value: bool) -> Limited<NodeId> {
        let (side, event) = (usize::from(value), Variable::Event(self.nodes[test].event));
        if self.nodes[test].next[side] == UNKNOWN {
            self.nodes[test].next[side] = self.successor(test, |pieces, _, residue| {
                let level = pieces.plan.level(event);
                residue.iter().map(|&part| pieces.bdds.given(part, level, value)).collect()
            })?;
        }
        Ok(self.nodes[test].next[side])
    }

    /// What a state after a letter demands of the promises.
    pub(super) fn demand(&self, state: NodeId) -> Bdd {
        self.residues[state.index()].1[0]
    }

    /// The level of each memory of a state after a letter, and its value.
    pub(super) fn memories(&self, state: NodeId) -> impl Iterator<Item = (Level, Bdd)> {
        let (piece, residue) = &self.residues[state.index()];
        self.pieces[*piece]
            .memories
            .iter()
            .zip(&residue[1..])
            .map(|(memory, &value)| (memory.0, value))
    }

    /// About how much memory it holds, in words of four bytes.
    #[inline]
    pub(super) fn size(&self) -> usize {
        self.nodes.len() * NODE_WORDS + self.residue_words + self.bdds.len() * BDD_WORDS
    }

    /// Forgets everything but these states and functions, which get new ids.
    pub(super) fn keep_only<'a>(
        &mut self,
        states: &mut [NodeId],
        functions: impl Iterator<Item = &'a mut Bdd>,
    ) {
        let copy = |&state: &NodeId| self.residues[state.index()].clone();
        let mut kept: Vec<_> = states.iter().map(copy).collect();
        let mut roots: Vec<&mut Bdd> =
            kept.iter_mut().flat_map(|(_, residue)| &mut **residue).collect();
        functions.for_each(|function| roots.push(function));
        self.bdds.keep_only(roots.into_iter());
        self.nodes.truncate(1);
        self.residues.truncate(1);
        self.residue_words = 0;
        for (state, (piece, residue)) in states.iter_mut().zip(kept) {
            *state = self.intern(piece, residue);
        }
    }

    fn successor(
        &mut self,
        node: NodeId,
        compute: impl FnOnce(&mut Pieces, PieceId, &[Bdd]) -> Limited<Vec<Bdd>>,
    ) -> Limited<NodeId> {
        if self.size() > MAX_SIZE {
            return Err(TooLarge);
        }
        let (piece, residue) = self.residues[node.index()].clone();
        let next = compute(self, piece, &residue)?;
        let length = if next[0].is_constant() { 1 } else { next.len() };
        Ok(self.intern(piece, next[..length].into()))
    }

    /// The residue one position later, as functions of that position's events too.
    fn progress(&mut self, piece: PieceId, residue: &[Bdd]) -> Limited<Vec<Bdd>> {
        let (plan, Piece { term, parts, memories }) = (&*self.plan, &self.pieces[piece]);
        if residue.first().is_some_and(|demand| demand.is_constant()) {
            return Ok(residue.to_vec());
        }
        // What was promised about this position is now the value of the promised term.
        let substitute = |bdds: &mut Bdds, values: &Values, owed: Bdd| {
            bdds.substitute(owed, &|bdds, level| match plan.variable(level) {
                Variable::Promise(target) => values.of(bdds, target),
                _ => unreachable!("a state depends on promises alone"),
            })
        };
        let values = Values::new(plan, &mut self.bdds, parts, &|bdds, values, variable| {
            let level = plan.level(variable);
            match memories.iter().position(|memory| memory.0 == level) {
                Some(index) => {
                    substitute(bdds, values, residue.get(index + 1).map_or(Bdd::FALSE, |it| *it))
                }
                None => Ok(bdds.variable(level)),
            }
        })?;
        let demand = match residue.first() {
            Some(&owed) => substitute(&mut self.bdds, &values, owed),
            None => values.of(&mut self.bdds, *term),
        };
        let remembered = memories.iter().map(|&(_, target)| values.of(&mut self.bdds, target));
        [demand].into_iter().chain(remembered).collect()
    }

    fn intern(&mut self, piece: PieceId, residue: Residue) -> NodeId {
        let (index, is_new) = self.residues.insert_full((piece, residue));
        let (id, residue) = (NodeId::new(index), &self.residues[index].1);
        if is_new {
            let first = residue.iter().filter_map(|&part| self.bdds.first_event(part)).min();
            let (event, next) = match first.map(|level| self.plan.variable(level)) {
                Some(Variable::Event(event)) => (event, UNKNOWN),
                _ => (0, id),
            };
            self.residue_words += residue.len();
            self.nodes.push(Node { event, next: [next; 2], entry: UNKNOWN });
        }
        id
    }
}
