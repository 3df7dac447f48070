//! The grammar of BIP2, and that of BIP1 where the two are alike.
//!
//! No word is reserved: its place in the text tells a keyword from a name. That, and errors that
//! name an unsupported construct, are why the parser is not generated.

mod action;
mod annotation;
mod atom;
mod common;
mod compound;
mod connector;
mod package;
mod timing;

pub(crate) use package::package;
pub(crate) use timing::URGENCIES;
