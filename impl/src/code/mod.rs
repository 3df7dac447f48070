//! Guards and actions, compiled to instructions over numbered slots.

mod call;
mod compile;
mod instruction;
mod printf;
mod run;
mod slot;
mod world;

pub(crate) use call::Log;
pub(crate) use compile::{Compiler, Effects, Operand};
pub(crate) use instruction::{Instruction, Test};
pub(crate) use run::{Failing, Frame, Indirect, Machine, fault};
pub(crate) use slot::{Address, Slot};
pub(crate) use world::World;
pub use world::{Printf, burn};
