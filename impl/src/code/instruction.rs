//! Compiled code: a list of instructions that work on one accumulator.
//!
//! That holds an `int`, the bits of a `float`, or 0 or 1 for a `bool`, so no operator looks at types
//! while running. `repr(u8)` gives an enum a plain tag, which is quicker to test than a packed one.

use super::slot::{Address, Slot};
use rvmt_spec::id::ExternTypeId;
use rvmt_spec::model::{Arithmetic, Builtin, Callee, Position, Type};
use std::cmp::Ordering;

#[derive(Debug)]
pub(crate) struct Instruction {
    pub(super) operation: Operation,
    pub(super) source: Source,
    /// Where a fault is reported.
    pub(super) position: Position,
}

/// Code that leaves a `bool` in the accumulator.
#[derive(Debug)]
pub(crate) struct Test(pub(super) Vec<Instruction>);

/// Code that leaves a number of this type in the accumulator.
#[derive(Debug)]
pub(crate) struct Numeric(pub(super) Vec<Instruction>, pub(super) Type);

#[derive(Clone, Copy)]
pub(crate) enum Number {
    Int(i64),
    Float(f64),
}

/// What an instruction does with the accumulator and its operand.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Operation {
    Load,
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
    Abs,
    Compare(Accepts),
    /// Turns an `int` into a `float`.
    Widen,
    Real(RealOperation),
    Official(Official),
    /// These leave out as many instructions as the operand says.
    Skip,
    SkipIf(bool),
    StoreInt(Address),
    StoreFloat(Address),
    StoreBool(Address),
    /// `burn`, `sleep` or `usleep`, for the `float` in the accumulator.
    Pause(Builtin),
    /// The commonest action, `x = x + operand`, and the commonest guard, `x < operand` and the like.
    Increase(Address),
    Bound(Accepts, Address),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum RealOperation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Min,
    Max,
    Abs,
    Compare(Accepts),
}

/// An operation whose result the official arithmetic takes where the checked one refuses it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Official {
    OnInts(RealOperation),
    OnFloats(RealOperation),
    /// Of a `float`. Multiplying by -1 would keep the sign of a NaN.
    Negate,
}

/// Where an operand comes from.
#[derive(Debug)]
#[repr(u8)]
pub(super) enum Source {
    Constant(i64),
    Int(Address),
    /// A `float` or a `bool`.
    Scalar(Address),
    Nested(Box<[Instruction]>),
    Call(Box<Call>),
    CompareTexts(Accepts, Box<[Code; 2]>),
    /// These assign a string and an external value, and give 0.
    Assign(Address, Box<Code>),
    AssignExternal(Box<Assignment>),
}

/// An expression of any type.
#[derive(Debug)]
pub(super) enum Code {
    Scalar(Type, Vec<Instruction>),
    /// Strings and external values have no operators, only these three forms.
    Constant(Slot),
    Read(Address),
    Call(Box<Call>),
}

/// A comparison, as the outcomes that make it true: less, equal, greater and unordered.
#[derive(Clone, Copy, Debug)]
pub(super) struct Accepts(pub [bool; 4]);

/// A call of anything that is not an operation.
#[derive(Debug)]
pub(super) struct Call {
    pub callee: Callee,
    pub arguments: Vec<Passed>,
    pub result: Option<Type>,
    /// Whether a trace must hold its outcome.
    pub is_input: bool,
    /// Whether it stands in a guard or an `up`.
    pub is_constant: bool,
    pub arithmetic: Arithmetic,
    pub position: Position,
}

#[derive(Debug)]
pub(super) struct Passed {
    pub code: Code,
    pub ty: Type,
    /// The variable that it is, if it is one.
    pub read: Option<Address>,
    /// The same if it is lent to the function, and takes its changes.
    pub variable: Option<Address>,
}

#[derive(Debug)]
pub(super) struct Assignment {
    pub target: Address,
    pub ty: ExternTypeId,
    pub value: Passed,
}

impl Test {
    pub fn is_true(&self) -> bool {
        matches!(
            self.0[..],
            [Instruction { source: Source::Constant(1), operation: Operation::Load, .. }]
        )
    }
}

impl Number {
    pub fn float(self) -> f64 {
        match self {
            Number::Int(number) => number as f64,
            Number::Float(number) => number,
        }
    }
}

impl Accepts {
    #[inline(always)]
    pub fn ints(&self, left: i64, right: i64) -> bool {
        self.0[usize::from(left >= right) + usize::from(left > right)]
    }

    pub fn order(self, order: Option<Ordering>) -> bool {
        order.map_or(self.0[3], |order| self.0[(order as i8 + 1) as usize])
    }
}
