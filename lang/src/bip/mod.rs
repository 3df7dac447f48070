//! Reads models in BIP2 and BIP1, and prints them in BIP2.
//!
//! A text is parsed into `syntax`, checked into a [`Model`](rvmt_spec::model::Model), and
//! unfolded from its root into a [`System`](rvmt_spec::system::System).

mod check;
mod checked;
pub(crate) mod condition;
pub(crate) mod expression;
mod find;
pub(crate) mod lexer;
pub(crate) mod limits;
pub(crate) mod literal;
mod load;
mod loaded;
pub(crate) mod operators;
mod packages;
mod parse;
pub(crate) mod parser;
pub(crate) mod print;
pub(crate) mod problem;
pub(crate) mod syntax;

pub use checked::{Caller, CheckedModel};
pub use load::{load, load_sources, load_sources_with, load_text, load_with, read_model};
pub use loaded::{LoadOptions, Loaded};
pub use print::{print, print_system};
