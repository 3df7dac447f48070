//! The paper's claims, one predicate for each.
//!
//! A predicate decides one instance of its claim, and is given the things that it is about: a trace
//! and what `acc` made of it, say. Whoever calls it supplies the "for all".

mod bisimilarity;
mod reconstruction;
mod timed;
mod transformation;
mod witness;

pub use bisimilarity::{Steps, observationally_equivalent, partial_is_bisimilar, theorem_2};
pub use reconstruction::{
    lemma_1, lemma_2, lemma_3, lemma_4, proposition_1, rgt_is_monotonic, theorem_1,
};
pub use timed::timed_theorem_1;
pub use transformation::{delivers_the_witness, lemma_5, lemma_6, lemma_7, proposition_2};
pub use witness::{property_1, property_2};
