//! What only BIP1, the older dialect, has. It is read into the same syntax tree as BIP2, mostly by
//! the same grammar, and checked as that is.

mod action;
mod adapt;
mod header;
mod package;
mod template;
mod top;

pub(crate) use package::{has_its_marks, package};
pub(crate) use top::with_top_connectors;
