//! Transition systems in the Aldebaran format, as CADP and mCRL2 write it, and modal formulas as text.
//!
//! ```text
//! des (0, 2, 3)
//! (0, "send(1, true)", 1)
//! (1, i, 2)
//! ```

mod formula;
mod read;
mod write;

pub use formula::print_formula;
pub use read::{Aut, matches, read};
pub use write::{write, write_header, write_transition};
