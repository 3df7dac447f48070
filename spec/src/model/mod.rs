//! The types of a BIP model, with every name resolved to an id.
//!
//! The rest of the specification assumes that a model is well-typed, as the reader ensures.

mod atom;
mod compound;
mod connector;
mod expr;
mod package;
mod position;
mod timing;
mod value;

pub use atom::*;
pub use compound::*;
pub use connector::*;
pub use expr::*;
pub use package::*;
pub use position::*;
pub use timing::*;
pub use value::*;
