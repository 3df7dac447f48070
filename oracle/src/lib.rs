//! The differential tester of rvmt: it checks engines and their traces against the specification.

#![forbid(unsafe_code)]

mod compat;
mod priorities;
mod workers;

pub mod check;
pub mod diff;
pub mod generate;
pub mod replay;

pub use compat::root::*;

#[cfg(doctest)]
#[doc = include_str!("../../docs/proptest.md")]
struct Manual;
