//! The satisfaction of pieces that share events.
//!
//! Asking the tableau is slow, so a group keeps the futures that answered earlier questions as
//! *samples*. Each state knows which samples satisfy it, one bit for each. While one sample
//! satisfies the group and one violates it, the verdict is open and nothing more need be asked.

use super::bdd::{Bdd, Bdds, Level};
use super::limits::Limited;
use super::pieces::{NodeId, PieceId, Pieces};
use super::plan::conjuncts;
use super::satisfaction::Satisfaction;
use super::tableau;
use super::term::{Node, Term};
use rvmt_spec::id::Id;
use std::ops::Range;

/// With no more promises and memories than this, a group is left in one piece.
const SMALL_GROUP: usize = 6;
const SAMPLES: u32 = 63;
/// The last bit stands for the end of the trace, where no promise is kept.
const END: u64 = 1 << SAMPLES;

/// How the values of pieces give that of a group.
#[derive(Clone)]
enum Circuit {
    Piece(PieceId),
    Not(Box<Circuit>),
    All(Vec<Circuit>),
    Iff(Box<[Circuit; 2]>),
}

#[derive(Clone)]
pub(super) struct Group {
    circuit: Circuit,
    pub pieces: Range<usize>,
    pub viable: Bdd,
    links: Vec<Level>,
    /// How many samples were ever taken. The newest replaces the oldest.
    taken: u64,
    /// The newest sample that violated the group, and the newest that satisfied it.
    newest: [u32; 2],
}

/// The samples of all groups, and what they show of the states.
#[derive(Clone)]
pub(super) struct Samples {
    /// For each level, its value in each sample of its group.
    columns: Vec<u64>,
    /// For each level, the samples that may not stay viable with the other value there.
    decisive: Vec<u64>,
    fits: Vec<Fit>,
    /// Those of the states of pieces that are a whole group.
    satisfactions: Vec<Option<Satisfaction>>,
}

/// How the samples fit a state.
#[derive(Clone, Copy)]
struct Fit {
    /// Those that meet its demand.
    satisfying: u64,
    /// Those that agree with its memories.
    possible: u64,
    /// The group's count of samples when this was worked out.
    taken: u64,
}

impl Samples {
    pub(super) fn new(pieces: &Pieces) -> Samples {
        let columns = vec![0; pieces.plan.level_count()];
        Samples { decisive: columns.clone(), columns, fits: Vec::new(), satisfactions: Vec::new() }
    }

    pub(super) fn forget_states(&mut self) {
        self.fits.clear();
        self.satisfactions.clear();
    }

    /// The satisfaction of a state whose piece is a whole group, if it was met before.
    #[inline]
    pub(super) fn satisfaction(&self, state: NodeId) -> Option<Satisfaction> {
        self.satisfactions.get(state.index()).copied().flatten()
    }

    #[inline]
    fn fit(&mut self, pieces: &Pieces, state: NodeId, taken: u64) -> Fit {
        match self.fits.get(state.index()) {
            Some(fit) if fit.taken == taken => *fit,
            _ => self.refit(pieces, state, taken),
        }
    }

    #[cold]
    fn refit(&mut self, pieces: &Pieces, state: NodeId, taken: u64) -> Fit {
        let satisfying = |function| pieces.bdds.satisfying(function, &self.columns, !0);
        let clashing = |(level, value): (Level, Bdd)| {
            self.decisive[level] & (self.columns[level] ^ satisfying(value))
        };
        let possible = !pieces.memories(state).map(clashing).fold(0, |any, more| any | more);
        let fit = Fit { satisfying: satisfying(pieces.demand(state)), possible, taken };
        *slot(&mut self.fits, state, Fit { taken: u64::MAX, ..fit }) = fit;
        fit
    }
}

fn slot<T: Clone>(table: &mut Vec<T>, state: NodeId, blank: T) -> &mut T {
    table.resize(table.len().max(state.index() + 1), blank);
    &mut table[state]
}

impl Group {
    /// Adds the pieces of a term.
    pub(super) fn new(pieces: &mut Pieces, term: Term, keep_whole: bool) -> Limited<Group> {
        let (links, first) = (pieces.plan.links(term), pieces.ids().count());
        let circuit = match keep_whole || links.len() <= SMALL_GROUP {
            true => Circuit::Piece(pieces.add(term)),
            false => Circuit::new(pieces, term),
        };
        let viable = tableau::viable(&pieces.plan, &mut pieces.bdds, term)?;
        let pieces = first..pieces.ids().count();
        Ok(Group { circuit, pieces, viable, links, taken: 0, newest: [SAMPLES; 2] })
    }

    /// The satisfaction in these states of all pieces. What was impossible `before` still is.
    pub(super) fn satisfaction(
        &mut self,
        pieces: &mut Pieces,
        samples: &mut Samples,
        states: &[NodeId],
        before: Satisfaction,
    ) -> Limited<Satisfaction> {
        let mut possible = (1 << self.taken.min(SAMPLES.into())) - 1;
        let satisfying = self.circuit.sampled(&mut |piece| {
            let fit = samples.fit(pieces, states[piece], self.taken);
            possible &= fit.possible;
            fit.satisfying
        });
        let mut can_be = |truth: bool, could: bool, sampled: u64| {
            Ok(sampled & possible != 0 || could && self.search(pieces, samples, states, truth)?)
        };
        let satisfaction = Satisfaction {
            can_hold: can_be(true, before.can_hold, satisfying)?,
            can_fail: can_be(false, before.can_fail, !satisfying)?,
            holds_now: satisfying & END != 0,
        };
        if let [only] = states[self.pieces.clone()] {
            *slot(&mut samples.satisfactions, only, None) = Some(satisfaction);
        }
        Ok(satisfaction)
    }

    /// Whether some infinite word gives the group this value. If so, it becomes a sample.
    #[cold]
    fn search(
        &mut self,
        pieces: &mut Pieces,
        samples: &mut Samples,
        states: &[NodeId],
        truth: bool,
    ) -> Limited<bool> {
        let own = &states[self.pieces.clone()];
        let memories: Vec<_> = own.iter().flat_map(|&state| pieces.memories(state)).collect();
        let demand = self.circuit.demand(pieces, states)?;
        let bdds = &mut pieces.bdds;
        let mut factors = vec![self.viable, if truth { demand } else { bdds.not(demand)? }];
        for (level, value) in memories {
            let memory = bdds.variable(level);
            factors.push(bdds.iff(memory, value)?);
        }
        let futures = bdds.all(factors)?;
        if futures != Bdd::FALSE {
            self.take_sample(bdds, samples, futures, truth);
        }
        Ok(futures != Bdd::FALSE)
    }

    /// Stays close to the last sample of its kind, so that it tends to serve that one's states too.
    fn take_sample(&mut self, bdds: &Bdds, samples: &mut Samples, mut futures: Bdd, truth: bool) {
        let Samples { columns, decisive, .. } = samples;
        let bit = (self.taken % u64::from(SAMPLES)) as u32;
        let model = std::mem::replace(&mut self.newest[usize::from(truth)], bit);
        self.taken += 1;
        for &level in &self.links {
            columns[level] = columns[level] & !(1 << bit) | (columns[level] >> model & 1) << bit;
            decisive[level] &= !(1 << bit);
        }
        while !futures.is_constant() {
            let (level, cases) = bdds.top(futures);
            if cases[(columns[level] >> bit & 1) as usize] == Bdd::FALSE {
                columns[level] ^= 1 << bit;
            }
            futures = cases[(columns[level] >> bit & 1) as usize];
        }
        let mut path = self.viable;
        while !path.is_constant() {
            let (level, cases) = bdds.top(path);
            decisive[level] |= 1 << bit;
            path = cases[(columns[level] >> bit & 1) as usize];
        }
    }
}

impl Circuit {
    fn new(pieces: &mut Pieces, term: Term) -> Circuit {
        let plan = pieces.plan.clone();
        match plan.terms.node(term) {
            Node::And(..) | Node::Iff(..) if !plan.terms.is_temporal(term) => {
                Circuit::Piece(pieces.add(term))
            }
            Node::And(..) | Node::Iff(..) if term.is_negated() => {
                Circuit::Not(Box::new(Circuit::new(pieces, !term)))
            }
            Node::And(..) => {
                let conjuncts = conjuncts(&plan.terms, term).into_iter();
                Circuit::All(conjuncts.map(|conjunct| Circuit::new(pieces, conjunct)).collect())
            }
            Node::Iff(a, b) => {
                Circuit::Iff(Box::new([Circuit::new(pieces, a), Circuit::new(pieces, b)]))
            }
            _ => Circuit::Piece(pieces.add(term)),
        }
    }

    fn sampled(&self, of_piece: &mut impl FnMut(PieceId) -> u64) -> u64 {
        match self {
            Circuit::Piece(piece) => of_piece(*piece),
            Circuit::Not(inner) => !inner.sampled(of_piece),
            Circuit::All(inputs) => inputs.iter().fold(!0, |all, input| match input {
                Circuit::Piece(piece) => all & of_piece(*piece),
                _ => all & input.sampled(of_piece),
            }),
            Circuit::Iff(pair) => !(pair[0].sampled(of_piece) ^ pair[1].sampled(of_piece)),
        }
    }

    fn demand(&self, pieces: &mut Pieces, states: &[NodeId]) -> Limited<Bdd> {
        match self {
            Circuit::Piece(piece) => Ok(pieces.demand(states[*piece])),
            Circuit::Not(inner) => inner.demand(pieces, states).and_then(|it| pieces.bdds.not(it)),
            Circuit::All(inputs) => {
                let factors = inputs.iter().map(|input| input.demand(pieces, states));
                factors.collect::<Limited<_>>().and_then(|factors| pieces.bdds.all(factors))
            }
            Circuit::Iff(pair) => {
                let (a, b) = (pair[0].demand(pieces, states)?, pair[1].demand(pieces, states)?);
                pieces.bdds.iff(a, b)
            }
        }
    }
}
