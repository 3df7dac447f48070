//! The definitions under check, which a test may replace by wrong ones.

use super::table::{PartialMoves, Table};
use rvmt_spec::semantics::partial::{self, Label};
use rvmt_spec::semantics::{GlobalState, PartialState};
use rvmt_spec::system::System;
use rvmt_spec::transform::{Instrumented, Moves, StateOf, Transformed};
use rvmt_spec::witness::{self, Accumulated, PartialTrace as Sigma, Prefix};

/// The definitions that a check is about. A variant of the theory overrides one of them.
pub trait Theory: Sync {
    /// The transitions of B⊥.
    fn partial(&self, system: &System, q: &PartialState) -> PartialMoves {
        partial::successors(system, q)
    }

    /// The transitions of B⊥ by Definition 6 to the letter.
    fn literal(&self, system: &System, q: &PartialState) -> PartialMoves {
        partial::literal_successors(system, q)
    }

    /// Each q with (q, r) ∈ R.
    fn related(&self, system: &System, r: &PartialState) -> Vec<GlobalState> {
        partial::settle(system, r).into_iter().collect()
    }

    /// acc(σ · label · q), from acc(σ).
    fn acc_step(&self, so_far: &Accumulated, label: &Label, q: &PartialState) -> Accumulated {
        witness::acc_step(so_far, label, q)
    }

    /// RGT(σ), from acc(σ).
    fn discriminant(&self, acc: &Accumulated) -> Prefix {
        witness::discriminant(acc)
    }

    /// The transitions of Bʳ.
    fn transformed<B: Instrumented>(&self, b_r: &Transformed<B>, q: &StateOf<B>) -> Moves<B>
    where
        Self: Sized,
    {
        b_r.moves(q)
    }
}

/// The theory as the specification has it.
pub struct Specification;

impl Theory for Specification {}

/// A [`Theory`] without type parameters, so that the checks are compiled once for all theories.
pub(super) trait Definitions: Theory {
    fn on_table<'a>(
        &self,
        b_r: &Transformed<Table<'a>>,
        q: &StateOf<Table<'a>>,
    ) -> Moves<Table<'a>>;
    fn on_trace(&self, b_r: &Transformed<Sigma>, q: &StateOf<Sigma>) -> Moves<Sigma>;
}

impl<T: Theory> Definitions for T {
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
