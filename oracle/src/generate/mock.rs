//! The external functions and the external type that generated models declare.

use rvmt_spec::id::ExternTypeId;
use rvmt_spec::model::{Function, FunctionParameter, Site, Type};

/// An external type that holds one `int`.
pub(super) const CRATE: Type = Type::Extern(ExternTypeId(0));

/// Where a call may be repeated at will, its argument is a remainder by this number, so that a
/// short table holds every answer.
pub(crate) const MODULUS: i64 = 3;

/// A number that is 1 in the official arithmetic.
pub(crate) const HUGE: i64 = (1 << 32) + 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mock {
    /// Maps an `int` to a small one.
    Scramble,
    /// The same, but it fails on one argument.
    Fragile,
    /// Returns its argument.
    Echo(Type),
    /// Assigns its second argument to its first.
    Set(Type),
    /// Makes a crate.
    Pack,
    /// Changes what is in a crate.
    Put,
    /// Reads what is in a crate.
    Get,
    /// Puts in its second crate one more than is in its first, which may be the same.
    Succeed,
    /// Returns [`HUGE`].
    Huge,
    /// A model calls it when another function did not behave as it must.
    Alarm,
}

const ALL: [(Mock, &str); 16] = [
    (Mock::Scramble, "scramble"),
    (Mock::Fragile, "fragile"),
    (Mock::Echo(Type::Int), "echo_int"),
    (Mock::Echo(Type::Float), "echo_float"),
    (Mock::Echo(Type::Bool), "echo_bool"),
    (Mock::Echo(Type::String), "echo_string"),
    (Mock::Set(Type::Int), "set_int"),
    (Mock::Set(Type::Float), "set_float"),
    (Mock::Set(Type::Bool), "set_bool"),
    (Mock::Set(Type::String), "set_string"),
    (Mock::Pack, "crate_pack"),
    (Mock::Put, "crate_put"),
    (Mock::Get, "crate_get"),
    (Mock::Succeed, "crate_succeed"),
    (Mock::Huge, "huge"),
    (Mock::Alarm, "raise_alarm"),
];

impl Mock {
    pub(crate) fn named(name: &str) -> Option<Mock> {
        ALL.iter().find(|(_, its)| *its == name).map(|(mock, _)| *mock)
    }

    pub(super) fn declaration(self) -> Function {
        let named = ALL.iter().find(|(mock, _)| *mock == self);
        let (_, name) = *named.expect("each native type has its functions");
        let value = |ty| FunctionParameter { ty, constant: true };
        let variable = |ty| FunctionParameter { ty, constant: false };
        let (parameters, result) = match self {
            Mock::Scramble | Mock::Fragile => (vec![value(Type::Int)], Some(Type::Int)),
            Mock::Echo(ty) => (vec![value(ty)], Some(ty)),
            Mock::Set(ty) => (vec![variable(ty), value(ty)], None),
            Mock::Pack => (vec![value(Type::Int)], Some(CRATE)),
            Mock::Put => (vec![variable(CRATE), value(Type::Int)], None),
            Mock::Get => (vec![value(CRATE)], Some(Type::Int)),
            Mock::Succeed => (vec![value(CRATE), variable(CRATE)], None),
            Mock::Huge => (Vec::new(), Some(Type::Int)),
            Mock::Alarm => (Vec::new(), None),
        };
        Function { name: name.into(), parameters, result, builtin: None, site: Site::NOWHERE }
    }
}
