//! Evaluates events over values whose types are known only when they arrive.

use rvmt_spec::id::{EventId, VarId};
use rvmt_spec::model::{BinaryOp, Builtin, Call, Callee, Expr, UnaryOp, Value};
use rvmt_spec::monitor::MonitorError;
use std::cmp::Ordering;

/// Why a line of a log has no verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LogError {
    /// This input is read while it has no value.
    NoValue(VarId),
    /// The condition of this event failed, for this reason.
    Event(EventId, String),
    /// The automaton failed.
    Logic(MonitorError),
}

impl From<MonitorError> for LogError {
    fn from(error: MonitorError) -> LogError {
        LogError::Logic(error)
    }
}

#[derive(Clone, Copy)]
enum Scalar<'a> {
    Int(i64),
    Float(f64),
    Bool(bool),
    Text(&'a str),
}

pub(super) struct Evaluator<'a> {
    pub values: &'a [Option<Value>],
    pub event: EventId,
}

type Computed<'a> = Result<Scalar<'a>, String>;

impl<'a> Evaluator<'a> {
    pub(super) fn truth(&self, expr: &'a Expr<VarId>) -> Result<bool, LogError> {
        match self.value(expr)? {
            Scalar::Bool(truth) => Ok(truth),
            other => Err(self.fault(format!("expected true or false, found {other}"))),
        }
    }

    fn value(&self, expr: &'a Expr<VarId>) -> Result<Scalar<'a>, LogError> {
        match expr {
            Expr::Literal(value) => Ok(value.into()),
            Expr::Read(input) => {
                return self.values[*input]
                    .as_ref()
                    .map(Scalar::from)
                    .ok_or(LogError::NoValue(*input));
            }
            Expr::Unary(UnaryOp::Not, a, _) => Ok(Scalar::Bool(!self.truth(a)?)),
            Expr::Unary(op, a, _) => unary(*op, self.value(a)?),
            Expr::Binary(BinaryOp::And, a, b, _) => {
                Ok(Scalar::Bool(self.truth(a)? && self.truth(b)?))
            }
            Expr::Binary(BinaryOp::Or, a, b, _) => {
                Ok(Scalar::Bool(self.truth(a)? || self.truth(b)?))
            }
            Expr::Binary(op, a, b, _) => binary(*op, self.value(a)?, self.value(b)?),
            Expr::Call(call) => return self.call(call),
            Expr::Constant(_) => unreachable!("an event names no constant"),
        }
        .map_err(|cause| self.fault(cause))
    }

    fn call(&self, call: &'a Call<VarId>) -> Result<Scalar<'a>, LogError> {
        let first = self.value(&call.arguments[0])?;
        match (call.callee, first) {
            (Callee::Builtin(Builtin::Abs), Scalar::Int(a)) => int(a.checked_abs()),
            (Callee::Builtin(Builtin::Abs), a) => a.real().and_then(|a| float(a.abs())),
            (callee, a) => {
                extreme(callee == Callee::Builtin(Builtin::Max), a, self.value(&call.arguments[1])?)
            }
        }
        .map_err(|cause| self.fault(cause))
    }

    fn fault(&self, cause: String) -> LogError {
        LogError::Event(self.event, cause)
    }
}

fn unary(op: UnaryOp, a: Scalar) -> Computed {
    match (op, a) {
        (UnaryOp::Complement, _) => Ok(Scalar::Int(!a.whole()?)),
        (_, Scalar::Int(a)) => int(a.checked_neg()),
        _ => float(-a.real()?),
    }
}

fn binary<'a>(op: BinaryOp, a: Scalar, b: Scalar) -> Computed<'a> {
    let is = |wanted: fn(Ordering) -> bool| Ok(Scalar::Bool(wanted(compare(a, b)?)));
    let arithmetic =
        |on_ints: fn(i64, i64) -> Option<i64>, on_floats: fn(f64, f64) -> f64| match (a, b) {
            (Scalar::Int(a), Scalar::Int(b)) => int(on_ints(a, b)),
            _ => float(on_floats(a.real()?, b.real()?)),
        };
    match (op, a, b) {
        (BinaryOp::Equal, Scalar::Bool(a), Scalar::Bool(b)) => Ok(Scalar::Bool(a == b)),
        (BinaryOp::NotEqual, Scalar::Bool(a), Scalar::Bool(b)) => Ok(Scalar::Bool(a != b)),
        (BinaryOp::Equal, ..) => is(Ordering::is_eq),
        (BinaryOp::NotEqual, ..) => is(Ordering::is_ne),
        (BinaryOp::Less, ..) => is(Ordering::is_lt),
        (BinaryOp::LessOrEqual, ..) => is(Ordering::is_le),
        (BinaryOp::Greater, ..) => is(Ordering::is_gt),
        (BinaryOp::GreaterOrEqual, ..) => is(Ordering::is_ge),
        (BinaryOp::Add, ..) => arithmetic(i64::checked_add, |a, b| a + b),
        (BinaryOp::Subtract, ..) => arithmetic(i64::checked_sub, |a, b| a - b),
        (BinaryOp::Multiply, ..) => arithmetic(i64::checked_mul, |a, b| a * b),
        (BinaryOp::Divide | BinaryOp::Remainder, ..) if b.real()? == 0.0 => {
            Err("division by zero".into())
        }
        (BinaryOp::Divide, ..) => arithmetic(i64::checked_div, |a, b| a / b),
        (BinaryOp::Remainder, ..) => arithmetic(|a, b| Some(a.wrapping_rem(b)), |a, b| a % b),
        (BinaryOp::BitAnd, ..) => Ok(Scalar::Int(a.whole()? & b.whole()?)),
        (BinaryOp::BitOr, ..) => Ok(Scalar::Int(a.whole()? | b.whole()?)),
        (BinaryOp::BitXor, ..) => Ok(Scalar::Int(a.whole()? ^ b.whole()?)),
        (BinaryOp::And | BinaryOp::Or, ..) => unreachable!("these may skip an operand"),
    }
}

fn compare(a: Scalar, b: Scalar) -> Result<Ordering, String> {
    match (a, b) {
        (Scalar::Int(a), Scalar::Int(b)) => Some(a.cmp(&b)),
        (Scalar::Text(a), Scalar::Text(b)) => Some(a.cmp(b)),
        _ => a.real().ok().zip(b.real().ok()).and_then(|(a, b)| a.partial_cmp(&b)),
    }
    .ok_or_else(|| format!("cannot compare {a} with {b}"))
}

fn extreme<'a>(greatest: bool, a: Scalar, b: Scalar) -> Computed<'a> {
    match (a, b) {
        (Scalar::Int(a), Scalar::Int(b)) => {
            Ok(Scalar::Int(if greatest { a.max(b) } else { a.min(b) }))
        }
        _ if greatest => float(a.real()?.max(b.real()?)),
        _ => float(a.real()?.min(b.real()?)),
    }
}

fn int<'a>(result: Option<i64>) -> Computed<'a> {
    result.map(Scalar::Int).ok_or_else(|| "arithmetic overflow".into())
}

fn float<'a>(result: f64) -> Computed<'a> {
    if result.is_finite() { Ok(Scalar::Float(result)) } else { int(None) }
}

impl Scalar<'_> {
    fn real(self) -> Result<f64, String> {
        match self {
            Scalar::Int(number) => Ok(number as f64),
            Scalar::Float(number) => Ok(number),
            _ => Err(format!("expected a number, found {self}")),
        }
    }

    fn whole(self) -> Result<i64, String> {
        match self {
            Scalar::Int(number) => Ok(number),
            _ => Err(format!("expected an integer, found {self}")),
        }
    }
}

impl<'a> From<&'a Value> for Scalar<'a> {
    fn from(value: &'a Value) -> Scalar<'a> {
        match value {
            Value::Int(number) => Scalar::Int(*number),
            Value::Float(number) => Scalar::Float(number.0),
            Value::Bool(truth) => Scalar::Bool(*truth),
            Value::String(text) => Scalar::Text(text),
            Value::Opaque(_) => unreachable!("a log holds no value of an external type"),
        }
    }
}

impl std::fmt::Display for Scalar<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Scalar::Int(number) => write!(out, "{number}"),
            Scalar::Float(number) => write!(out, "{number:?}"),
            Scalar::Bool(truth) => write!(out, "{truth}"),
            Scalar::Text(text) => write!(out, "{text:?}"),
        }
    }
}
