//! Expressions. They cannot fail unless a feature says otherwise.
//!
//! A sketch has no types or names. It gets those of the place in which it is built.

use super::Feature::{self, Builtins, Errors, Externs, Extremes, Large, Operators, Parameters};
use super::builder::Builder;
use super::key::{Key, key};
use super::mock::{CRATE, MODULUS, Mock};
use super::parts::{Part, PartKind, Parts, values};
use super::scope::{Context, Scope};
use super::strategies::{Strategies, fields};
use proptest::prelude::{BoxedStrategy, any};
use proptest::sample::select;
use rvmt_spec::id::{ConstantId, Id};
use rvmt_spec::model::BinaryOp::{self, *};
use rvmt_spec::model::{
    Arithmetic, Builtin, Call, Callee, Expr, Float, Site, Type, UnaryOp, Value,
};

const INTS_64: [i64; 7] =
    [i64::MAX, i64::MAX - 1, 1 << 62, (1 << 53) + 1, 3_037_000_500, 1 << 32, 1 << 31];
const INTS_32: [i64; 5] = [i32::MAX as i64, i32::MAX as i64 - 1, 1 << 30, 46_341, 1 << 16];
const FLOATS_64: [f64; 6] = [f64::MAX, 1e155, 9_007_199_254_740_992.0, 0.1, 1e-300, 5e-324];
/// With the official arithmetic, other literals would be rounded as they are read.
const FLOATS_32: [f64; 5] = [f64::MAX, 1e155, 16_777_216.0, 0.1, 1e-30];
const STRINGS: [&str; 4] = ["é", "\"quoted\"", "a\\b\n", "%d"];

/// The first that the place has of: a variable, a constant, an extreme value, a small literal.
#[derive(Clone, Debug)]
pub(super) struct Leaf {
    variable: Option<Key>,
    constant: Option<Key>,
    extreme: Option<Key>,
    pub literal: usize,
}

/// What is done to the expression so far.
#[derive(Clone, Debug)]
pub(super) struct Operation {
    operator: Operator,
    operand: Leaf,
    /// What is done to the operand first.
    within: Parts<Operation>,
    is_flipped: bool,
    /// In a `float` expression, whether the operand is an `int`.
    is_mixed: bool,
    /// A division with no check of its operand, in place of the operator.
    risky: Option<BinaryOp>,
}

#[derive(Clone, Copy, Debug)]
enum Operator {
    Binary(BinaryOp),
    Unary(UnaryOp),
    Builtin(Builtin),
    External(Mock),
    /// `rand`, in this place and those that allow more.
    Rand(Context),
}

impl Strategies {
    /// `percent` is the chance that it reads a variable.
    pub(super) fn leaf(&self, percent: u32) -> BoxedStrategy<Leaf> {
        fields!(Leaf {
            variable: self.maybe(PartKind::Detail, percent, key()),
            constant: self.maybe(PartKind::Detail, self.with(Parameters, 40), key()),
            extreme: self.maybe(PartKind::Detail, self.with(Extremes, 35), key()),
            literal: select(if self.has(Large) { &[0, 1, 1, 2, 3][..] } else { &[0, 1, 1, 2] }),
        })
    }

    /// A list of operations, one for each chance.
    pub(super) fn operations(&self, chances: &[u32]) -> BoxedStrategy<Parts<Operation>> {
        let simple = self.operation(self.listed(PartKind::Detail, Vec::new()));
        self.parts(
            PartKind::Detail,
            chances,
            self.operation(self.parts(PartKind::Detail, &[20], simple)),
        )
    }

    fn operation(&self, within: BoxedStrategy<Parts<Operation>>) -> BoxedStrategy<Operation> {
        let risk = self.with(Errors, 4) + self.with(Extremes, 4);
        fields!(Operation {
            operator: select(self.operators()),
            operand: self.leaf(45),
            within: within,
            is_flipped: self.flag(20),
            is_mixed: any::<bool>(),
            risky: self.maybe(PartKind::Detail, risk, select(&[Divide, Remainder][..])),
        })
    }

    /// An operator is listed as often as it is likely.
    fn operators(&self) -> Vec<Operator> {
        let mut all = vec![Operator::Binary(Add); 5];
        if self.has(Operators) || self.has(Extremes) {
            let binary = [Subtract, Multiply, Divide, Remainder, BitAnd, BitOr, BitXor];
            all.extend(binary.map(Operator::Binary));
            all.extend([UnaryOp::Negate, UnaryOp::Complement].map(Operator::Unary));
        }
        if self.has(Builtins) {
            all.extend([Builtin::Abs, Builtin::Min, Builtin::Max].map(Operator::Builtin));
        }
        if self.has(Feature::Rand) {
            let least =
                if self.has(Feature::RandomGuards) { Context::Choice } else { Context::Once };
            all.extend([Operator::Rand(least); 4]);
        }
        if self.has(Externs) {
            let last = if self.has(Errors) { Mock::Fragile } else { Mock::Scramble };
            all.extend([Mock::Scramble, Mock::Scramble, Mock::Get, last].map(Operator::External));
        }
        all
    }
}

impl Builder {
    /// There is none only for an external type, where no function may be called to make one.
    pub fn leaf<R: Copy>(&mut self, leaf: &Leaf, ty: Type, scope: &Scope<R>) -> Option<Expr<R>> {
        let must_read = ty == CRATE && scope.context != Context::Once;
        let variable = leaf.variable.or(must_read.then(Key::default));
        let read = variable.and_then(|key| scope.read(key, |its| its == ty));
        if read.is_some() || must_read {
            return read.map(|name| Expr::Read(name.reference));
        }
        let constants =
            self.constants.iter().enumerate().map(|(n, &key)| (key, ConstantId::new(n)));
        let constants = constants.filter(|&(_, id)| self.model.constants[id].ty == ty);
        let constant = leaf.constant.filter(|_| scope.context != Context::Event);
        let extreme = leaf.extreme.filter(|_| scope.context != Context::Constant);
        (constant.and_then(|key| key.choose(constants)).map(Expr::Constant))
            .or_else(|| self.extreme(extreme?, ty))
            .or_else(|| Some(self.literal(leaf.literal, ty)))
    }

    /// The same, for a type of the language itself.
    pub fn native_leaf<R: Copy>(&mut self, leaf: &Leaf, ty: Type, scope: &Scope<R>) -> Expr<R> {
        self.leaf(leaf, ty, scope).expect("a native type has literals")
    }

    /// One of the four simplest values of a type.
    pub fn literal<R>(&mut self, number: usize, ty: Type) -> Expr<R> {
        match ty {
            Type::Int => int(number as i64),
            Type::Float => float([0.0, 0.5, 1.0, 2.25][number]),
            Type::Bool => Expr::Literal(Value::Bool(number % 2 == 1)),
            Type::String => Expr::Literal(Value::String(["", "a", "ab", "b"][number].into())),
            Type::Extern(_) => Expr::Call(self.call(Mock::Pack, vec![int(number as i64)])),
        }
    }

    fn extreme<R>(&self, key: Key, ty: Type) -> Option<Expr<R>> {
        let (ints, floats): (&[i64], &[f64]) = match self.arithmetic {
            Arithmetic::Official => (&INTS_32, &FLOATS_32),
            _ => (&INTS_64, &FLOATS_64),
        };
        Some(match ty {
            Type::Int if key.and(key).below(3) == Some(0) => {
                unary(UnaryOp::Complement, int(*key.among(&[ints[0], 0])?))
            }
            Type::Int => int(*key.among(ints)?),
            Type::Float => float(*key.among(floats)?),
            Type::String => Expr::Literal(Value::String((*key.among(&STRINGS)?).into())),
            Type::Bool | Type::Extern(_) => return None,
        })
    }

    /// Applies to a number the operations that its type and its place allow.
    pub fn apply<R: Copy>(
        &mut self,
        first: Expr<R>,
        operations: &[Part<Operation>],
        ty: Type,
        scope: &Scope<R>,
    ) -> Expr<R> {
        values(operations).fold(first, |left, operation| self.operate(left, operation, ty, scope))
    }

    fn operate<R: Copy>(
        &mut self,
        left: Expr<R>,
        operation: &Operation,
        ty: Type,
        scope: &Scope<R>,
    ) -> Expr<R> {
        let risky = operation.risky.filter(|_| scope.context != Context::Constant);
        let operator = risky.map_or(operation.operator, Operator::Binary);
        let is_int = ty == Type::Int;
        match operator {
            Operator::Unary(op) => return unary(if is_int { op } else { UnaryOp::Negate }, left),
            Operator::Builtin(Builtin::Abs) => {
                return Expr::Call(builtin(Builtin::Abs, vec![left]));
            }
            Operator::Rand(least) if scope.context >= least => {
                let drawn = Expr::Call(builtin(Builtin::Rand, Vec::new()));
                return binary(left, Subtract, binary(drawn, Remainder, int(3)));
            }
            Operator::External(Mock::Get) if scope.context == Context::Once => {
                if let Some(name) = scope.read(Key::default(), |its| its == CRATE) {
                    let content = self.call(Mock::Get, vec![Expr::Read(name.reference)]);
                    return binary(left, Add, Expr::Call(content));
                }
            }
            Operator::External(mock @ (Mock::Scramble | Mock::Fragile))
                if is_int && scope.context >= Context::Twice =>
            {
                return Expr::Call(self.call(mock, vec![binary(left, Remainder, int(MODULUS))]));
            }
            Operator::Binary(Divide) if !is_int && risky.is_none() => {
                return binary(left, Divide, float(4.0));
            }
            _ => {}
        }
        let its = if operation.is_mixed { Type::Int } else { ty };
        let right = self.native_leaf(&operation.operand, its, scope);
        let right = self.apply(right, &operation.within, its, scope);
        let (left, right) = if operation.is_flipped { (right, left) } else { (left, right) };
        match operator {
            Operator::Binary(op) if risky.is_some() => binary(left, op, right),
            Operator::Binary(op @ (Divide | Remainder)) if is_int => {
                binary(left, op, binary(right, BitOr, int(1)))
            }
            Operator::Binary(op) if is_int || matches!(op, Subtract | Multiply) => {
                binary(left, op, right)
            }
            Operator::Builtin(extreme @ (Builtin::Min | Builtin::Max)) => {
                Expr::Call(builtin(extreme, vec![left, right]))
            }
            _ => binary(left, Add, right),
        }
    }
}

pub(super) fn int<R>(number: i64) -> Expr<R> {
    Expr::Literal(Value::Int(number))
}

pub(super) fn float<R>(number: f64) -> Expr<R> {
    Expr::Literal(Value::Float(Float(number)))
}

pub(super) fn binary<R>(left: Expr<R>, op: BinaryOp, right: Expr<R>) -> Expr<R> {
    Expr::Binary(op, Box::new(left), Box::new(right), Site::NOWHERE)
}

pub(super) fn not<R>(operand: Expr<R>) -> Expr<R> {
    unary(UnaryOp::Not, operand)
}

pub(super) fn unary<R>(op: UnaryOp, operand: Expr<R>) -> Expr<R> {
    match (op, operand) {
        // In text, a minus sign before a number is a part of it.
        (UnaryOp::Negate, number @ Expr::Literal(_)) => binary(int(0), Subtract, number),
        (op, operand) => Expr::Unary(op, Box::new(operand), Site::NOWHERE),
    }
}

pub(super) fn builtin<R>(builtin: Builtin, arguments: Vec<Expr<R>>) -> Call<R> {
    Call { callee: Callee::Builtin(builtin), arguments, site: Site::NOWHERE }
}
