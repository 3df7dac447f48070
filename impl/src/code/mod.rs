//! Guards and actions, compiled to instructions over numbered slots.

mod call;
mod compile;
mod hosted;
mod instruction;
mod log;
mod machine;
mod memos;
mod official;
mod printf;
mod run;
mod slot;
mod world;

pub(crate) use compile::{Compiler, Effects, Operand};
pub(crate) use instruction::{Instruction, Number, Numeric, Test};
pub(crate) use log::Log;
pub(crate) use machine::{Failing, Indirect, Machine, fault};
pub(crate) use memos::{Caller, Memos};
pub(crate) use slot::{Address, Slot};
pub(crate) use world::World;
pub use world::{Printf, burn};
