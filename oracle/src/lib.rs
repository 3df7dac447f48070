//! The differential tester of rvmt: it holds engines and their traces to the specification.

#![forbid(unsafe_code)]

mod compat;

pub mod check;
pub mod diff;
pub mod generate;
pub mod replay;

pub use compat::root::*;
