//! Values as the engine stores them.

use crate::host::Object;
use rvmt_spec::model::{Float, Type, Value};
use std::sync::Arc;

rvmt_spec::ids! {
    /// A slot of a frame.
    pub(crate) Address;
}

impl Address {
    /// The address that lies this far behind.
    #[inline]
    pub fn plus(self, offset: usize) -> Address {
        Address(self.0 + offset as u32)
    }
}

/// A value in 16 bytes.
#[derive(Clone, Debug)]
pub(crate) enum Slot {
    Int(i64),
    Float(f64),
    Bool(bool),
    Text(Arc<String>),
    /// The number by which traces know an external value, and the value once a function has used it.
    Opaque(u32, Option<Arc<Object>>),
}

impl Slot {
    pub fn zero(ty: Type) -> Slot {
        Slot::from(&ty.zero())
    }

    /// A copy that does not keep an external value alive, which would force a copy of that.
    #[inline]
    pub fn snapshot(&self) -> Slot {
        match self {
            Slot::Opaque(number, _) => Slot::Opaque(*number, None),
            other => other.clone(),
        }
    }

    pub fn value(&self) -> Value {
        match self {
            Slot::Int(number) => Value::Int(*number),
            Slot::Float(number) => Value::Float(Float(*number)),
            Slot::Bool(truth) => Value::Bool(*truth),
            Slot::Text(text) => Value::String(text.as_str().into()),
            Slot::Opaque(number, _) => Value::Opaque(u64::from(*number)),
        }
    }

    #[inline]
    pub fn int(&self) -> i64 {
        let Slot::Int(number) = self else { ill_typed() };
        *number
    }

    #[inline]
    pub fn float_mut(&mut self) -> &mut f64 {
        let Slot::Float(number) = self else { ill_typed() };
        number
    }

    pub fn text(&self) -> &str {
        let Slot::Text(text) = self else { ill_typed() };
        text
    }
}

#[cold]
pub(super) fn ill_typed() -> ! {
    unreachable!("the model is well-typed")
}

impl From<&Value> for Slot {
    fn from(value: &Value) -> Slot {
        match value {
            Value::Int(number) => Slot::Int(*number),
            Value::Float(number) => Slot::Float(number.0),
            Value::Bool(truth) => Slot::Bool(*truth),
            Value::String(text) => Slot::Text(Arc::new(text.to_string())),
            Value::Opaque(number) => Slot::Opaque(*number as u32, None),
        }
    }
}

/// Sameness of states, not the model's `==`: floats go by their bits.
impl PartialEq for Slot {
    #[inline]
    fn eq(&self, other: &Slot) -> bool {
        match (self, other) {
            (Slot::Int(a), Slot::Int(b)) => a == b,
            (Slot::Float(a), Slot::Float(b)) => a.to_bits() == b.to_bits(),
            (Slot::Bool(a), Slot::Bool(b)) => a == b,
            (Slot::Text(a), Slot::Text(b)) => a == b,
            (Slot::Opaque(a, _), Slot::Opaque(b, _)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Slot {}

impl std::hash::Hash for Slot {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        match self {
            Slot::Int(number) => number.hash(hasher),
            Slot::Float(number) => number.to_bits().hash(hasher),
            Slot::Bool(truth) => truth.hash(hasher),
            Slot::Text(text) => text.hash(hasher),
            Slot::Opaque(number, _) => number.hash(hasher),
        }
    }
}
