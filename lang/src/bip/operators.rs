//! How operators are written, how tightly they bind, and what types they take.

use rvmt_spec::model::{BinaryOp, Builtin, Expr, Model, Site, Type, UnaryOp, Value};

pub(crate) fn unary_operator(symbol: &str) -> Option<UnaryOp> {
    [UnaryOp::Negate, UnaryOp::Not, UnaryOp::Complement]
        .into_iter()
        .find(|&op| unary_symbol(op) == symbol)
}

pub(crate) fn unary_symbol(op: UnaryOp) -> &'static str {
    match op {
        UnaryOp::Negate => "-",
        UnaryOp::Not => "!",
        UnaryOp::Complement => "~",
    }
}

/// C's operators with C's precedence, in the order of [`BinaryOp`].
const BINARY: [(BinaryOp, &str, u8); 16] = [
    (BinaryOp::Add, "+", 8),
    (BinaryOp::Subtract, "-", 8),
    (BinaryOp::Multiply, "*", 9),
    (BinaryOp::Divide, "/", 9),
    (BinaryOp::Remainder, "%", 9),
    (BinaryOp::BitAnd, "&", 5),
    (BinaryOp::BitOr, "|", 3),
    (BinaryOp::BitXor, "^", 4),
    (BinaryOp::And, "&&", 2),
    (BinaryOp::Or, "||", 1),
    (BinaryOp::Equal, "==", 6),
    (BinaryOp::NotEqual, "!=", 6),
    (BinaryOp::Less, "<", 7),
    (BinaryOp::LessOrEqual, "<=", 7),
    (BinaryOp::Greater, ">", 7),
    (BinaryOp::GreaterOrEqual, ">=", 7),
];

pub(crate) fn binary_operator(symbol: &str) -> Option<BinaryOp> {
    BINARY.iter().find(|entry| entry.1 == symbol).map(|entry| entry.0)
}

pub(crate) fn binary_symbol(op: BinaryOp) -> &'static str {
    BINARY[op as usize].1
}

/// An operator with a higher one binds more tightly.
pub(crate) fn precedence(op: BinaryOp) -> u8 {
    BINARY[op as usize].2
}

pub(crate) fn is_logical(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::And | BinaryOp::Or)
}

pub(crate) fn is_comparison(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(op, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
}

/// The conjunction of two guards, of which either may be missing.
pub(crate) fn both<R>(left: Option<Expr<R>>, right: Option<Expr<R>>, at: Site) -> Option<Expr<R>> {
    match (left, right) {
        (Some(left), Some(right)) => {
            Some(Expr::Binary(BinaryOp::And, left.into(), right.into(), at))
        }
        (left, right) => left.or(right),
    }
}

pub(crate) const BASIC_TYPES: [(Type, &str); 4] =
    [(Type::Int, "int"), (Type::Float, "float"), (Type::Bool, "bool"), (Type::String, "string")];

pub(crate) fn type_name(model: &Model, ty: Type) -> &str {
    match ty {
        Type::Extern(id) => &model.extern_types[id].name,
        _ => BASIC_TYPES.iter().find(|basic| basic.0 == ty).map_or("", |basic| basic.1),
    }
}

pub(crate) fn literal_type(literal: &Value) -> Type {
    match literal {
        Value::Int(_) => Type::Int,
        Value::Float(_) => Type::Float,
        Value::Bool(_) => Type::Bool,
        Value::String(_) => Type::String,
        Value::Opaque(_) => unreachable!("an external value has no literal"),
    }
}

/// The type of arithmetic on two numbers.
pub(crate) fn number_type(left: Type, right: Type) -> Option<Type> {
    match (left, right) {
        (Type::Int, Type::Int) => Some(Type::Int),
        (Type::Int | Type::Float, Type::Int | Type::Float) => Some(Type::Float),
        _ => None,
    }
}

/// The type of the result, if the operator takes this operand.
pub(crate) fn unary_type(op: UnaryOp, operand: Type) -> Option<Type> {
    match (op, operand) {
        (UnaryOp::Negate, Type::Int | Type::Float)
        | (UnaryOp::Not, Type::Bool)
        | (UnaryOp::Complement, Type::Int) => Some(operand),
        _ => None,
    }
}

/// The type of the result, if the operator takes these operands.
pub(crate) fn binary_type(op: BinaryOp, left: Type, right: Type) -> Option<Type> {
    use BinaryOp::*;
    let both = |ty: Type| (left == ty && right == ty).then_some(ty);
    let ordered = number_type(left, right).or(both(Type::String));
    match op {
        Add | Subtract | Multiply | Divide | Remainder => number_type(left, right),
        BitAnd | BitOr | BitXor => both(Type::Int),
        And | Or => both(Type::Bool),
        Equal | NotEqual => ordered.or(both(Type::Bool)).and(Some(Type::Bool)),
        Less | LessOrEqual | Greater | GreaterOrEqual => ordered.and(Some(Type::Bool)),
    }
}

#[test]
fn the_table_is_in_the_order_of_the_operators() {
    assert!(BINARY.iter().enumerate().all(|(index, entry)| entry.0 as usize == index));
}

pub(crate) fn builtin_named(name: &str) -> Option<Builtin> {
    Builtin::NAMES.iter().find(|entry| entry.1 == name).map(|entry| entry.0)
}
