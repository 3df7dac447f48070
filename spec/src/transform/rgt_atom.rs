//! The RGT atom (Definition 10): its variables, and the guards of its transitions.

use std::collections::BTreeSet;

/// An (n+1)-tuple v, where `A` names an interaction and `X` is a component's state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tuple<A, X> {
    /// v₁ … vₙ. `None` is null.
    pub states: Vec<Option<X>>,
    /// vₙ₊₁. The initial tuple has none.
    pub interaction: Option<A>,
}

/// Definition 10: a valuation of the atom's variables. It has one location.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RgtAtom<A, X> {
    /// Bʳᵢ.Xʳ: what each component last exported.
    pub exported: Vec<X>,
    /// Which components are busy.
    pub z: Vec<bool>,
    /// V.
    pub v: Vec<Tuple<A, X>>,
    /// The position in V of the oldest undelivered tuple, counted from 0.
    pub m: usize,
    /// The interactions a for which gsₐ is true. `None` stands for the initial tuple.
    pub gs: BTreeSet<Option<A>>,
}

/// The remark after Theorem 2: which transitions wait until nothing is left to deliver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Guards {
    pub new: bool,
    pub upd: bool,
}

impl Guards {
    /// Those of Definition 10, and then the three alternatives.
    pub const ALL: [Guards; 4] = [
        Guards { new: true, upd: true },
        Guards { new: false, upd: true },
        Guards { new: true, upd: false },
        Guards { new: false, upd: false },
    ];
}

impl<A: Clone + Ord, X: Clone> RgtAtom<A, X> {
    /// V holds the initial state, which is ready to be delivered.
    pub fn initial(init: Vec<X>) -> Self {
        let first = Tuple { states: init.iter().cloned().map(Some).collect(), interaction: None };
        let z = vec![false; init.len()];
        RgtAtom { exported: init, z, v: vec![first], m: 0, gs: BTreeSet::from([None]) }
    }

    /// Definition 13: every gsₐ is false.
    pub fn is_stable(&self) -> bool {
        self.gs.is_empty()
    }

    /// The number of tuples that are not delivered yet.
    pub fn pending(&self) -> usize {
        self.v.len() - self.m
    }

    /// The guard of T_new, under a window of this many pending tuples.
    pub fn allows_new(&self, guards: Guards, window: usize) -> bool {
        (!guards.new || self.is_stable()) && self.pending() < window
    }

    /// The guard of T_upd.
    pub fn allows_upd(&self, guards: Guards) -> bool {
        !guards.upd || self.is_stable()
    }

    /// The guard of T_out: the a whose port p′ₐ is enabled. It is that of tuple m, which `get` delivers.
    pub fn allows_out(&self) -> Option<&Option<A>> {
        self.v.get(self.m).map(|oldest| &oldest.interaction).filter(|a| self.gs.contains(a))
    }

    /// The copies Bʳᵢ.Xʳ_c that p′ₐ exports: the tuple that `get` took last.
    pub fn copies(&self) -> Option<&Tuple<A, X>> {
        self.v[..self.m].last()
    }

    /// The atom without its delivered tuples, which no later step reads.
    #[must_use]
    pub fn forget_delivered(mut self) -> Self {
        self.v.drain(..self.m);
        RgtAtom { m: 0, ..self }
    }
}
