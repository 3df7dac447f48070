//! Compiled code. Each type has a tree of its own, so no operator looks at types while running.
//!
//! `repr(u8)` gives a node a plain tag, which is quicker to test than one packed into a field.

use super::{Address, Slot};
use rvmt_spec::model::{Callee, Position, Type};
use std::cmp::Ordering;

#[derive(Debug)]
#[repr(u8)]
pub(crate) enum Int {
    Constant(i64),
    Read(Address),
    /// Operators applied from left to right, as in `(x * 3 + y) % 7`. One loop runs them all.
    Chain(Box<Int>, Vec<(Arithmetic, Int, Position)>),
    Abs(Box<Int>, Position),
    Call(Box<Call>),
}

#[derive(Debug)]
pub(crate) enum Real {
    Constant(f64),
    Read(Address),
    Widen(Box<Int>),
    Binary(Arithmetic, Box<[Real; 2]>, Position),
    Abs(Box<Real>, Position),
    Call(Box<Call>),
}

#[derive(Debug)]
#[repr(u8)]
pub(crate) enum Test {
    Constant(bool),
    Read(Address),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
    /// The commonest guard: an `int` variable against a constant.
    Bound(Accepts, Address, i64),
    Ints(Accepts, Box<[Int; 2]>),
    Others(Accepts, Box<[Code; 2]>),
    Call(Box<Call>),
}

impl Test {
    pub fn is_true(&self) -> bool {
        matches!(self, Test::Constant(true))
    }
}

/// An expression of any type.
#[derive(Debug)]
pub(crate) enum Code {
    Int(Int),
    Real(Real),
    Test(Test),
    /// Strings and external values have no operators, only these three forms.
    Constant(Slot),
    Read(Address),
    Call(Box<Call>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    Min,
    Max,
}

/// A comparison, as the outcomes that make it true: less, equal, greater and unordered.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accepts(pub [bool; 4]);

impl Accepts {
    #[inline(always)]
    pub fn ints(&self, left: i64, right: i64) -> bool {
        self.0[usize::from(left >= right) + usize::from(left > right)]
    }

    pub fn partial_order(self, order: Option<Ordering>) -> bool {
        order.map_or(self.0[3], |order| self.0[(order as i8 + 1) as usize])
    }
}

/// A call of anything but `abs`, `min` and `max`.
#[derive(Debug)]
pub(crate) struct Call {
    pub callee: Callee,
    pub arguments: Vec<Passed>,
    pub result: Option<Type>,
    /// Whether a trace must hold its outcome.
    pub is_input: bool,
    pub position: Position,
}

#[derive(Debug)]
pub(crate) struct Passed {
    pub code: Code,
    pub ty: Type,
    /// The variable that is lent to the function, and takes its changes.
    pub variable: Option<Address>,
}

#[derive(Debug)]
#[repr(u8)]
pub(crate) enum Instruction {
    /// The commonest action: `x = x + constant`.
    Increase(Address, i64, Position),
    SetInt(Address, Int),
    Set(Address, Code),
    Evaluate(Code),
    If(Test, Vec<Instruction>, Vec<Instruction>),
}
