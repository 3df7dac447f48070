//! The text formats of rvmt: BIP, monitors, LTL, traces, `.aut` files and pictures.

#![forbid(unsafe_code)]

pub mod aut;
pub mod bip;
mod bip1;
mod compat;
mod cpp;
pub mod draw;
pub mod property;
pub mod source;
pub mod trace;
