//! Values and their types.

use crate::id::ExternTypeId;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// The type of a variable or an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Float,
    Bool,
    String,
    Extern(ExternTypeId),
}

/// The value of a variable or an expression.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Int(i64),
    Float(Float),
    Bool(bool),
    String(Arc<str>),
    /// A value of an external type, known only by a number: 0 when fresh, and a new one
    /// whenever an external function may have changed it.
    Opaque(u64),
}

/// A float that is compared by its bits, so that states can be keys.
#[derive(Clone, Copy, Debug)]
pub struct Float(pub f64);

/// What becomes of a number that leaves the range of its type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Arithmetic {
    /// An `int` has 64 bits and a `float` is finite. Any other result is a fault.
    #[default]
    Checked,
    /// That of the official C++ back end: an `int` has 32 bits and wraps, and a `float` may be
    /// infinite or NaN.
    Official,
}

impl Type {
    /// The value with which a variable starts.
    pub fn zero(self) -> Value {
        match self {
            Type::Int => Value::Int(0),
            Type::Float => Value::Float(Float(0.0)),
            Type::Bool => Value::Bool(false),
            Type::String => Value::String("".into()),
            Type::Extern(_) => Value::Opaque(0),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Int(number) => write!(out, "{number}"),
            Value::Float(Float(number)) => write!(out, "{number:?}"),
            Value::Bool(truth) => write!(out, "{truth}"),
            Value::String(text) => write!(out, "{text:?}"),
            Value::Opaque(number) => write!(out, "<external {number}>"),
        }
    }
}

impl Ord for Float {
    fn cmp(&self, other: &Float) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Float {
    fn partial_cmp(&self, other: &Float) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Float {
    fn eq(&self, other: &Float) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Float {}

impl Hash for Float {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.to_bits().hash(hasher);
    }
}
