//! Formulas as deterministic automata that are built on demand.
//!
//! A formula is cut into *pieces* along its outer Boolean operators (`plan`). Each piece runs in a
//! small automaton of its own (`pieces`), so their product is never built. A state says what the
//! rest of the word still owes, and the tableau says whether any word can pay that (`tableau`).
//! Pieces that share no event are independent, and their answers simply combine (`product`).
//! Those that do form a *group*, which asks the tableau about them together (`group`).

mod bdd;
mod explicit;
mod group;
mod limits;
mod pieces;
mod plan;
mod product;
mod satisfaction;
mod tableau;
mod term;

pub(super) use explicit::explicit;
pub(super) use limits::MAX_WORK;
pub use limits::TooLarge;
pub(super) use product::Product;
