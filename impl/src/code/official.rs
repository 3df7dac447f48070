//! The official back end's arithmetic. It has instructions of its own, so other code pays nothing.

use super::instruction::{Official, Operation, RealOperation};
use super::slot::ill_typed;

const SIGN: i64 = i64::MIN;
const QUIET_NAN: i64 = 0x7FF8 << 48;

impl Official {
    /// The counterpart of a checked operation that can fail.
    pub(super) fn of(checked: Operation) -> Option<Official> {
        use RealOperation::{Abs, Add, Compare, Divide, Max, Min, Multiply, Remainder, Subtract};
        Some(match checked {
            Operation::Add => Official::OnInts(Add),
            Operation::Subtract => Official::OnInts(Subtract),
            Operation::Multiply => Official::OnInts(Multiply),
            Operation::Divide => Official::OnInts(Divide),
            Operation::Remainder => Official::OnInts(Remainder),
            Operation::Abs => Official::OnInts(Abs),
            Operation::Real(Min | Max | Compare(_)) => return None,
            Operation::Real(operation) => Official::OnFloats(operation),
            _ => return None,
        })
    }

    /// The result as the accumulator holds it, or `None` if an `int` is divided by zero.
    #[inline(never)]
    pub(super) fn compute(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Official::OnInts(operation) => on_ints(operation, left, right).map(narrowed),
            Official::OnFloats(RealOperation::Abs) => Some(left & !SIGN),
            Official::OnFloats(operation) => Some(on_floats(operation, left, right)),
            Official::Negate => Some(left ^ SIGN),
        }
    }
}

pub(super) fn narrowed(number: i64) -> i64 {
    i64::from(number as i32)
}

/// A NaN keeps only its sign, which is all that a trace holds.
pub(super) fn plain(number: f64) -> f64 {
    let nan = number.to_bits() as i64 & SIGN | QUIET_NAN;
    if number.is_nan() { f64::from_bits(nan as u64) } else { number }
}

// An operand has 64 bits if it is a literal in a property.
fn on_ints(operation: RealOperation, left: i64, right: i64) -> Option<i64> {
    match operation {
        RealOperation::Add => Some(left.wrapping_add(right)),
        RealOperation::Subtract => Some(left.wrapping_sub(right)),
        RealOperation::Multiply => Some(left.wrapping_mul(right)),
        RealOperation::Divide => (right != 0).then(|| left.wrapping_div(right)),
        RealOperation::Remainder => (right != 0).then(|| left.wrapping_rem(right)),
        RealOperation::Abs => Some(left.wrapping_abs()),
        RealOperation::Min | RealOperation::Max | RealOperation::Compare(_) => ill_typed(),
    }
}

/// Processors differ in the sign of a NaN, so that is set here.
fn on_floats(operation: RealOperation, left: i64, right: i64) -> i64 {
    let (a, b) = (f64::from_bits(left as u64), f64::from_bits(right as u64));
    let result = match operation {
        _ if a.is_nan() => return left,
        _ if b.is_nan() => return right,
        RealOperation::Add => a + b,
        RealOperation::Subtract => a - b,
        RealOperation::Multiply => a * b,
        RealOperation::Divide => a / b,
        RealOperation::Remainder => a % b,
        _ => ill_typed(),
    };
    if result.is_nan() { SIGN | QUIET_NAN } else { result.to_bits() as i64 }
}
