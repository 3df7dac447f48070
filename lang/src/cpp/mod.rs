//! As much of C and C++ as shows what a file declares. It needs no compiler and expands no macro.

mod ctype;
mod outline;
mod own;
mod token;

pub(crate) use ctype::CType;
pub(crate) use outline::Outline;
pub(crate) use own::own_builtins;
