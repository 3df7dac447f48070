//! Statements. They keep variables small, so that a system has finitely many states.

use super::Feature::{Builtins, Externs, Extremes, Large, Lenient, Operators, Printf};
use super::builder::Builder;
use super::condition::{COMPARISONS, Condition};
use super::expr::{Leaf, Operation, binary, builtin, float, int};
use super::key::{Key, key};
use super::mock::{CRATE, HUGE, Mock};
use super::parts::{Part, PartKind, Parts, values};
use super::scope::{Context, Name, Scope};
use super::strategies::{Strategies, fields};
use proptest::prelude::{BoxedStrategy, any};
use proptest::sample::select;
use rvmt_spec::model::BinaryOp::{self, Add, Divide, Multiply, NotEqual, Remainder};
use rvmt_spec::model::{Arithmetic, Builtin, Expr, Statement, Type, Value};

/// Enough rounds of `burn` for an engine to think of handing the step to another thread.
const COSTLY_ROUNDS: i64 = 20_000;

/// A value to store in a variable of any type.
#[derive(Clone, Debug)]
pub(super) struct Stored {
    first: Leaf,
    operations: Parts<Operation>,
    /// What keeps a number small.
    modulus: i64,
    is_unbounded: bool,
    /// How a number becomes a `bool`.
    comparison: BinaryOp,
    /// Whether it is halved to become a `float`.
    is_halved: bool,
}

/// The first value of a variable.
#[derive(Clone, Debug)]
pub(super) struct Initial {
    value: Option<Stored>,
    relies_on_zero: bool,
}

pub(super) type Action = Parts<StatementSketch>;

/// An assignment, unless it has a call that its place allows.
#[derive(Clone, Debug)]
pub(super) struct StatementSketch {
    target: Key,
    value: Stored,
    /// Whether an `int` counts round instead, which keeps guards changing.
    counts: bool,
    burn: Option<i64>,
    prints: bool,
    calls_external: bool,
    branch: Option<(Condition, Option<(Key, Stored)>)>,
}

impl Strategies {
    pub(super) fn stored(&self) -> BoxedStrategy<Stored> {
        fields!(Stored {
            first: self.leaf(70),
            operations: self.operations(&[65, 20]),
            modulus: if self.has(Large) { 2..=5i64 } else { 2..=3 },
            is_unbounded: self.flag(self.with(Extremes, 40)),
            comparison: select(COMPARISONS),
            is_halved: any::<bool>(),
        })
    }

    pub(super) fn initial(&self) -> BoxedStrategy<Initial> {
        fields!(Initial {
            value: self.maybe(PartKind::Action, 90, self.stored()),
            relies_on_zero: self.flag(self.with(Lenient, 25)),
        })
    }

    pub(super) fn action(&self, chances: &[u32]) -> BoxedStrategy<Action> {
        let stored = self.stored();
        let rounds = select(&[10, 10, 10, 10, 10, 10, 10, 10, 10, COSTLY_ROUNDS][..]);
        let otherwise = self.maybe(PartKind::Action, 50, (key(), stored.clone()));
        let branch = (self.condition(), otherwise);
        let statement = fields!(StatementSketch {
            target: key(),
            value: stored,
            counts: self.flag(self.by_emphasis([20, 50, 50])),
            burn: self.maybe(PartKind::Detail, self.with(Builtins, 10), rounds),
            prints: self.flag(self.with(Printf, 20)),
            calls_external: self.flag(self.with(Externs, 25)),
            branch: self.maybe(PartKind::Guard, self.with(Operators, 20), branch),
        });
        self.parts(PartKind::Action, chances, statement)
    }
}

impl Builder {
    /// There is none only for an external type, as with a leaf.
    pub fn stored<R: Copy>(
        &mut self,
        value: &Stored,
        ty: Type,
        scope: &Scope<R>,
    ) -> Option<Expr<R>> {
        if value.operations.is_empty() || matches!(ty, Type::String | Type::Extern(_)) {
            return self.leaf(&value.first, ty, scope);
        }
        let is_unbounded = value.is_unbounded && scope.context != Context::Constant;
        let its = if ty == Type::Float && is_unbounded { ty } else { Type::Int };
        let first = self.native_leaf(&value.first, its, scope);
        let number = self.apply(first, &value.operations, its, scope);
        let small = |number| binary(number, Remainder, int(value.modulus));
        Some(match ty {
            Type::Bool => binary(number, value.comparison, int(1)),
            _ if is_unbounded => number,
            Type::Float if value.is_halved => binary(small(number), Multiply, float(0.5)),
            _ => small(number),
        })
    }

    /// Gives each writable name the first value of the same index, and makes it readable.
    pub fn initialise<R: Copy>(
        &mut self,
        initials: &[Option<&Initial>],
        scope: &mut Scope<R>,
    ) -> Vec<Statement<R>> {
        let mut action = Vec::new();
        for (index, name) in scope.writable.clone().into_iter().enumerate() {
            let value = match initials.get(index).copied().flatten() {
                Some(Initial { relies_on_zero: true, .. }) => None,
                Some(Initial { value: Some(value), .. }) => self.stored(value, name.ty, scope),
                _ => (name.ty != CRATE).then(|| self.literal(0, name.ty)),
            };
            action.extend(value.map(|value| Statement::Assign(name.reference, value)));
            scope.readable.push(name);
        }
        action
    }

    pub fn action<R: Copy>(
        &mut self,
        action: &[Part<StatementSketch>],
        scope: &Scope<R>,
    ) -> Vec<Statement<R>> {
        values(action).filter_map(|sketch| self.statements(sketch, scope)).flatten().collect()
    }

    fn statements<R: Copy>(
        &mut self,
        sketch: &StatementSketch,
        scope: &Scope<R>,
    ) -> Option<Vec<Statement<R>>> {
        if scope.context == Context::Once {
            if let Some(rounds) = sketch.burn {
                return Some(vec![Statement::Call(builtin(Builtin::Burn, vec![int(rounds)]))]);
            }
            if sketch.prints {
                let format = Expr::Literal(Value::String("%d\n".into()));
                let arguments = vec![format, self.stored(&sketch.value, Type::Int, scope)?];
                return Some(vec![Statement::Call(builtin(Builtin::Printf, arguments))]);
            }
            if sketch.calls_external {
                return Some(self.lend(target(sketch.target, scope)?, &sketch.value));
            }
        }
        let counter = target(sketch.target, scope).filter(|it| sketch.counts && it.ty == Type::Int);
        let assignment = match counter {
            Some(counter) => count_round(counter.reference, sketch.value.modulus),
            None => self.assignment(sketch.target, &sketch.value, scope)?,
        };
        let Some((condition, otherwise)) = &sketch.branch else { return Some(vec![assignment]) };
        let otherwise = otherwise.iter().filter_map(|(to, it)| self.assignment(*to, it, scope));
        let otherwise = otherwise.collect();
        Some(vec![Statement::If(self.condition(condition, scope), vec![assignment], otherwise)])
    }

    fn assignment<R: Copy>(
        &mut self,
        to: Key,
        value: &Stored,
        scope: &Scope<R>,
    ) -> Option<Statement<R>> {
        let name = target(to, scope)?;
        Some(Statement::Assign(name.reference, self.stored(value, name.ty, scope)?))
    }

    /// A trace does not hold the arguments of a call, so the model itself checks that they arrive.
    fn lend<R: Copy>(&mut self, name: Name<R>, value: &Stored) -> Vec<Statement<R>> {
        let (set, get, given) = match name.ty {
            CRATE => (Mock::Put, Mock::Get, Type::Int),
            ty @ Type::Float if value.is_halved => (Mock::Set(ty), Mock::Echo(ty), Type::Int),
            ty => (Mock::Set(ty), Mock::Echo(ty), ty),
        };
        let range = value.is_unbounded.then(|| self.check_range());
        let value = self.literal(value.first.literal, given);
        let set = self.call(set, vec![Expr::Read(name.reference), value.clone()]);
        let get = self.expect(get, vec![Expr::Read(name.reference)], value);
        [Statement::Call(set), get].into_iter().chain(range.into_iter().flatten()).collect()
    }

    /// Checks that a function's result comes into the range of the arithmetic.
    fn check_range<R>(&mut self) -> Vec<Statement<R>> {
        if self.arithmetic != Arithmetic::Official {
            return vec![self.expect(Mock::Huge, Vec::new(), int(HUGE))];
        }
        let infinity = || binary(float(1.0), Divide, float(0.0));
        let echo = self.expect(Mock::Echo(Type::Float), vec![infinity()], infinity());
        vec![self.expect(Mock::Huge, Vec::new(), int(1)), echo]
    }

    /// Checks that a copy of a crate does not change with the original, even if that is given twice.
    pub fn check_copy<R: Copy>(&mut self, original: R, copy: R) -> Vec<Statement<R>> {
        let read = || Expr::Read(original);
        let mut action = vec![Statement::Call(self.call(Mock::Put, vec![read(), int(1)]))];
        for (change, argument, before) in [(Mock::Put, int(2), 1), (Mock::Succeed, read(), 2)] {
            action.extend([
                Statement::Assign(copy, read()),
                Statement::Call(self.call(change, vec![read(), argument])),
                self.expect(Mock::Get, vec![Expr::Read(copy)], int(before)),
                self.expect(Mock::Get, vec![read()], int(before + 1)),
            ]);
        }
        action
    }

    fn expect<R>(&mut self, get: Mock, arguments: Vec<Expr<R>>, expected: Expr<R>) -> Statement<R> {
        let actual = Expr::Call(self.call(get, arguments));
        let alarm = Statement::Call(self.call(Mock::Alarm, Vec::new()));
        Statement::If(binary(actual, NotEqual, expected), vec![alarm], Vec::new())
    }
}

/// `counter = (counter + 1) % modulus`
pub(super) fn count_round<R: Copy>(counter: R, modulus: i64) -> Statement<R> {
    let next = binary(Expr::Read(counter), Add, int(1));
    Statement::Assign(counter, binary(next, Remainder, int(modulus)))
}

fn target<R: Copy>(key: Key, scope: &Scope<R>) -> Option<Name<R>> {
    key.choose(scope.writable.iter().map(|name| (name.key, *name)))
}
