//! Operators on values: C's, with the system's arithmetic for results that are out of range.

use super::FaultKind::{self, DivisionByZero, Overflow};
use crate::model::Arithmetic::{self, Checked, Official};
use crate::model::{BinaryOp, Float, Type, UnaryOp, Value};
use std::cmp::Ordering;

type Computed = Result<Value, FaultKind>;

/// The value as one of type `ty`. The only conversion is from `int` to `float`.
pub(crate) fn convert(value: Value, ty: Type) -> Value {
    match (value, ty) {
        (Value::Int(number), Type::Float) => Value::Float(Float(number as f64)),
        (value, _) => value,
    }
}

/// A value that comes from an external function. Of a NaN only the sign is kept.
pub(super) fn received(arithmetic: Arithmetic, value: &Value) -> Value {
    match (arithmetic, value) {
        (Official, Value::Int(number)) => wrapped(i128::from(*number)),
        (Official, Value::Float(Float(number))) if number.is_nan() => nan(*number),
        _ => value.clone(),
    }
}

pub(super) fn unary(arithmetic: Arithmetic, op: UnaryOp, operand: &Value) -> Computed {
    match (op, operand) {
        (UnaryOp::Not, Value::Bool(truth)) => Ok(Value::Bool(!truth)),
        (UnaryOp::Complement, Value::Int(number)) => Ok(Value::Int(!number)),
        (UnaryOp::Negate, Value::Int(number)) => int(arithmetic, -i128::from(*number)),
        (UnaryOp::Negate, Value::Float(number)) => float(arithmetic, -number.0),
        _ => unreachable!("the operand is well-typed"),
    }
}

pub(super) fn binary(
    arithmetic: Arithmetic,
    op: BinaryOp,
    left: &Value,
    right: &Value,
) -> Computed {
    let order_is = |wanted: fn(Ordering) -> bool| compare(left, right).is_some_and(wanted);
    match (op, left, right) {
        (BinaryOp::Equal, ..) => Ok(Value::Bool(order_is(Ordering::is_eq))),
        (BinaryOp::NotEqual, ..) => Ok(Value::Bool(!order_is(Ordering::is_eq))),
        (BinaryOp::Less, ..) => Ok(Value::Bool(order_is(Ordering::is_lt))),
        (BinaryOp::LessOrEqual, ..) => Ok(Value::Bool(order_is(Ordering::is_le))),
        (BinaryOp::Greater, ..) => Ok(Value::Bool(order_is(Ordering::is_gt))),
        (BinaryOp::GreaterOrEqual, ..) => Ok(Value::Bool(order_is(Ordering::is_ge))),
        (BinaryOp::And, Value::Bool(a), Value::Bool(b)) => Ok(Value::Bool(*a && *b)),
        (BinaryOp::Or, Value::Bool(a), Value::Bool(b)) => Ok(Value::Bool(*a || *b)),
        (BinaryOp::BitAnd, Value::Int(a), Value::Int(b)) => Ok(Value::Int(a & b)),
        (BinaryOp::BitOr, Value::Int(a), Value::Int(b)) => Ok(Value::Int(a | b)),
        (BinaryOp::BitXor, Value::Int(a), Value::Int(b)) => Ok(Value::Int(a ^ b)),
        (_, Value::Int(a), Value::Int(b)) => on_ints(arithmetic, op, (*a).into(), (*b).into()),
        _ => on_floats(arithmetic, op, real(left), real(right)),
    }
}

pub(super) fn abs(arithmetic: Arithmetic, operand: &Value) -> Computed {
    match operand {
        Value::Int(number) => int(arithmetic, i128::from(*number).abs()),
        _ => float(arithmetic, real(operand).abs()),
    }
}

/// `min` and `max`: the first operand, unless the second lies `beyond` it.
pub(super) fn extreme(first: &Value, second: &Value, beyond: Ordering) -> Value {
    let chosen = if compare(second, first) == Some(beyond) { second } else { first };
    match (first, second) {
        (Value::Int(_), Value::Int(_)) => chosen.clone(),
        _ => convert(chosen.clone(), Type::Float),
    }
}

fn compare(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Float(_), _) | (_, Value::Float(_)) => real(left).partial_cmp(&real(right)),
        _ => Some(left.cmp(right)),
    }
}

fn on_ints(arithmetic: Arithmetic, op: BinaryOp, a: i128, b: i128) -> Computed {
    let exact = match op {
        BinaryOp::Divide | BinaryOp::Remainder if b == 0 => return Err(DivisionByZero),
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        BinaryOp::Divide => a / b,
        BinaryOp::Remainder => a % b,
        _ => unreachable!("the operands are well-typed"),
    };
    int(arithmetic, exact)
}

fn on_floats(arithmetic: Arithmetic, op: BinaryOp, a: f64, b: f64) -> Computed {
    let result = match op {
        BinaryOp::Divide | BinaryOp::Remainder if b == 0.0 && arithmetic == Checked => {
            return Err(DivisionByZero);
        }
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        BinaryOp::Divide => a / b,
        BinaryOp::Remainder => a % b,
        _ => unreachable!("the operands are well-typed"),
    };
    if result.is_nan() && arithmetic == Official {
        // IEEE 754 leaves the sign open. As on x86-64, it is that of the first NaN, or else minus.
        return Ok(nan([a, b].into_iter().find(|operand| operand.is_nan()).unwrap_or(-1.0)));
    }
    float(arithmetic, result)
}

fn int(arithmetic: Arithmetic, exact: i128) -> Computed {
    match arithmetic {
        Checked => i64::try_from(exact).map(Value::Int).map_err(|_| Overflow),
        Official => Ok(wrapped(exact)),
    }
}

fn float(arithmetic: Arithmetic, number: f64) -> Computed {
    match arithmetic {
        Checked if !number.is_finite() => Err(Overflow),
        _ => Ok(Value::Float(Float(number))),
    }
}

/// The number in [−2³¹, 2³¹) that is equal to this one modulo 2³².
fn wrapped(exact: i128) -> Value {
    Value::Int(((exact + (1 << 31)).rem_euclid(1 << 32) - (1 << 31)) as i64)
}

fn nan(sign: f64) -> Value {
    Value::Float(Float(f64::NAN.copysign(sign)))
}

fn real(number: &Value) -> f64 {
    match number {
        Value::Int(number) => *number as f64,
        Value::Float(number) => number.0,
        _ => unreachable!("the operand is a number"),
    }
}
