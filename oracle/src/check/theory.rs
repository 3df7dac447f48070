//! The definitions under check, which a test may replace by wrong ones.

use super::table::{PartialMoves, Table};
use rvmt_spec::semantics::{PartialState, partial};
use rvmt_spec::system::System;
use rvmt_spec::transform::{Instrumented, Moves, StateOf, Transformed};
use rvmt_spec::witness::PartialTrace as Sigma;

/// The definitions that a check is about. A variant of the theory overrides one of them.
pub trait Theory: Sync {
    /// The transitions of B⊥.
    fn partial(&self, system: &System, q: &PartialState) -> PartialMoves {
        partial::successors(system, q)
    }

    /// The transitions of Bʳ.
    fn transformed<B: Instrumented>(&self, b_r: &Transformed<B>, q: &StateOf<B>) -> Moves<B> {
        b_r.moves(q)
    }
}

/// The theory as the specification has it.
pub struct Specification;

impl Theory for Specification {}

/// A [`Theory`] without type parameters, so that the checks are compiled once for all theories.
pub(super) trait Definitions: Sync {
    fn successors(&self, system: &System, q: &PartialState) -> PartialMoves;
    fn on_table<'a>(
        &self,
        b_r: &Transformed<Table<'a>>,
        q: &StateOf<Table<'a>>,
    ) -> Moves<Table<'a>>;
    fn on_trace(&self, b_r: &Transformed<Sigma>, q: &StateOf<Sigma>) -> Moves<Sigma>;
}

impl<T: Theory> Definitions for T {
    fn successors(&self, system: &System, q: &PartialState) -> PartialMoves {
        self.partial(system, q)
    }

    fn on_table<'a>(
        &self,
        b_r: &Transformed<Table<'a>>,
        q: &StateOf<Table<'a>>,
    ) -> Moves<Table<'a>> {
        self.transformed(b_r, q)
    }

    fn on_trace(&self, b_r: &Transformed<Sigma>, q: &StateOf<Sigma>) -> Moves<Sigma> {
        self.transformed(b_r, q)
    }
}
