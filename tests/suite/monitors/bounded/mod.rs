//! Formulas with bounds.

mod random;
