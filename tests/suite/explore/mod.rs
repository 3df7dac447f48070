//! The explorer against the specification, and `rvmt explore`.

mod command;
mod timed;
mod twin;
