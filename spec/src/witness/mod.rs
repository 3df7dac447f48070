//! Traces, their witnesses (Section 4.2) and the reconstruction of a witness (Section 4.3).

mod relation;
mod rgt;
mod trace;

pub use relation::{is_witness, related, witnesses, witnesses_step};
pub use rgt::{Accumulated, Prefix, acc, acc_step, discriminant, rgt, upd};
pub use trace::{GlobalTrace, PartialTrace, Trace};
