//! Resolves the names in an event's expression and checks its types.

use super::span;
use crate::bip::condition::{is_span, parse_condition};
use crate::bip::expression::{Expression, Form};
use crate::bip::operators::{
    binary_symbol, binary_type, is_comparison, is_logical, literal_type, number_type, unary_symbol,
    unary_type,
};
use crate::bip::problem::{Problem, Result};
use rvmt_spec::model::{
    BinaryOp, Builtin, Call, Callee, Expr, Position, Site, Type, UnaryOp, Value,
};

/// An expression with its type, which is unknown where it depends on the lines of a log.
pub(super) type Checked<R> = (Expr<R>, Option<Type>);

/// How names are written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Dialect {
    /// `worker.x`, `worker.loc` and `worker.port`.
    Dotted,
    /// Also `x_worker`, `StateName_worker` and `PortName_worker`.
    RvBip,
}

/// What a component has besides its variables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Aspect {
    Place,
    Port,
}

/// `component.loc == word` or `component.port == word`, unless it compares a variable of that name.
pub(super) struct Test<'a> {
    pub component: &'a str,
    pub aspect: Aspect,
    /// Whether it is written `StateName_component` or `PortName_component`.
    pub prefixed: bool,
    pub word: &'a str,
    pub quoted: bool,
    pub component_at: Position,
    pub word_at: Position,
}

/// What a condition may ask about a key of a log, besides its value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Query {
    /// `key == null`
    IsNull,
    /// `has(key)`
    Has,
    /// `len(key)`
    Length,
}

/// What the names in events stand for.
pub(super) trait Scope {
    type Read: PartialEq;

    fn name(&mut self, name: &str, dialect: Dialect, at: Position) -> Result<Checked<Self::Read>>;
    /// `None` if it is an ordinary comparison after all.
    fn test(&mut self, test: &Test) -> Result<Option<Expr<Self::Read>>>;
    fn fired(&mut self, name: &str, at: Position) -> Result<Self::Read>;
    /// `None` where every name always has a value, as in a model.
    fn query(&mut self, _: Query, _name: &str, _: Position) -> Result<Option<Self::Read>> {
        Ok(None)
    }
    /// Whether the names are those of a timed system.
    fn is_timed(&self) -> bool {
        false
    }
    /// The nanoseconds in the unit of a clock, or of `time`.
    fn unit(&mut self, _name: &str, _: Dialect, _: Position) -> Option<i64> {
        None
    }
}

impl Aspect {
    pub(super) const ALL: [Aspect; 2] = [Aspect::Place, Aspect::Port];

    pub(super) fn field(self) -> &'static str {
        ["loc", "port"][self as usize]
    }

    pub(super) fn noun(self) -> &'static str {
        ["place", "port"][self as usize]
    }

    pub(super) fn prefix(self) -> &'static str {
        ["StateName_", "PortName_"][self as usize]
    }
}

/// The ways to read `name` as RV-BIP's `<variable>_<component>`.
pub(super) fn underscored(name: &str) -> impl Iterator<Item = (&str, &str)> {
    const MOST_UNDERSCORES: usize = 32;
    let cuts = name.match_indices('_').take(MOST_UNDERSCORES);
    cuts.map(|(cut, _)| (&name[..cut], &name[cut + 1..]))
}

/// Reads an expression that is true or false.
pub(super) fn read<S: Scope>(text: &str, scope: &mut S, dialect: Dialect) -> Result<Expr<S::Read>> {
    let expression = parse_condition(text)?;
    match (Checker { scope, dialect, units: Vec::new() }).check(&expression)? {
        (_, Some(ty)) if ty != Type::Bool => {
            Err(expression.problem(format!("expected a condition, found {}", a_value_of(Some(ty)))))
        }
        (condition, _) => Ok(condition),
    }
}

struct Checker<'a, S> {
    scope: &'a mut S,
    dialect: Dialect,
    /// Those of the clocks in the innermost comparison.
    units: Vec<i64>,
}

impl<S: Scope> Checker<'_, S> {
    fn check(&mut self, expression: &Expression) -> Result<Checked<S::Read>> {
        let at = expression.at;
        match &expression.form {
            Form::Literal(value) => Ok((Expr::Literal(value.clone()), Some(literal_type(value)))),
            Form::Name(text) if is_span(text) => {
                let count = span::in_unit(text, &self.units, at)?;
                Ok((Expr::Literal(count), Some(Type::Float)))
            }
            Form::Name(name) => self.scope.name(name, self.dialect, at),
            Form::Unary(op, operand) => unary(*op, self.check(operand)?, at),
            Form::Binary(op, left, right) => match self.test(*op, left, right)? {
                Some(test) => Ok((test, Some(Type::Bool))),
                None if is_comparison(*op) && self.scope.is_timed() => {
                    let names = expression.names().into_iter().filter(|it| !is_span(it.0));
                    let units = names.filter_map(|(it, at)| self.scope.unit(it, self.dialect, at));
                    let outer = std::mem::replace(&mut self.units, units.collect());
                    let (left, right) = (self.check(left)?, self.check(right)?);
                    self.units = outer;
                    binary(*op, left, right, at)
                }
                None => binary(*op, self.check(left)?, self.check(right)?, at),
            },
            Form::Call(name, arguments) if name == "fired" => self.fired(arguments, at),
            Form::Call(name, arguments) if name == "has" || name == "len" => {
                self.query(name, arguments, at)
            }
            Form::Call(name, arguments) => self.call(name, arguments, at),
        }
    }

    fn test(
        &mut self,
        op: BinaryOp,
        left: &Expression,
        right: &Expression,
    ) -> Result<Option<Expr<S::Read>>> {
        if !matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) {
            return Ok(None);
        }
        let test = self.as_test(left, right).or_else(|| self.as_test(right, left));
        let equal = match (test, &left.form, &right.form) {
            (Some(test), ..) => self.scope.test(&test)?,
            (None, Form::Name(a), Form::Name(b)) if a == "null" || b == "null" => {
                let name = if a == "null" { b } else { a };
                self.scope.query(Query::IsNull, name, left.at)?.map(Expr::Read)
            }
            _ => None,
        };
        let negated = |equal| Expr::Unary(UnaryOp::Not, Box::new(equal), Site(left.at));
        Ok(if op == BinaryOp::Equal { equal } else { equal.map(negated) })
    }

    fn as_test<'e>(&self, subject: &'e Expression, other: &'e Expression) -> Option<Test<'e>> {
        let Form::Name(name) = &subject.form else { return None };
        let (word, quoted) = match &other.form {
            Form::Name(word) if !word.contains('.') && !is_span(word) => (&**word, false),
            Form::Literal(Value::String(word)) => (&**word, true),
            _ => return None,
        };
        Aspect::ALL.into_iter().find_map(|aspect| {
            let prefixed =
                name.strip_prefix(aspect.prefix()).filter(|_| self.dialect == Dialect::RvBip);
            let component =
                prefixed.or_else(|| name.strip_suffix(aspect.field())?.strip_suffix('.'))?;
            let (prefixed, component_at, word_at) = (prefixed.is_some(), subject.at, other.at);
            Some(Test { component, aspect, prefixed, word, quoted, component_at, word_at })
        })
    }

    fn fired(&mut self, arguments: &[Expression], at: Position) -> Result<Checked<S::Read>> {
        let read = match arguments {
            [Expression { form: Form::Name(name), at, .. }] => self.scope.fired(name, *at)?,
            [Expression { form: Form::Literal(Value::String(name)), at, .. }] => {
                self.scope.fired(name, *at)?
            }
            _ => return Err(Problem::new(at, "`fired` takes the name of one interaction")),
        };
        Ok((Expr::Read(read), Some(Type::Bool)))
    }

    fn query(
        &mut self,
        name: &str,
        given: &[Expression],
        at: Position,
    ) -> Result<Checked<S::Read>> {
        let [Expression { form: Form::Name(key), .. }] = given else {
            return Err(Problem::new(at, format!("`{name}` takes the name of one key"))
                .help("a key with blanks or signs goes in backticks, not in quotes"));
        };
        let (query, ty) =
            if name == "has" { (Query::Has, Type::Bool) } else { (Query::Length, Type::Int) };
        let only_logs = || Problem::new(at, format!("`{name}` applies only to the keys of a log"));
        Ok((Expr::Read(self.scope.query(query, key, at)?.ok_or_else(only_logs)?), Some(ty)))
    }

    fn call(&mut self, name: &str, given: &[Expression], at: Position) -> Result<Checked<S::Read>> {
        let (builtin, count, wanted) = match name {
            "abs" => (Builtin::Abs, 1, "one number"),
            "min" => (Builtin::Min, 2, "two numbers"),
            "max" => (Builtin::Max, 2, "two numbers"),
            _ => {
                return Err(Problem::new(at, format!("an event cannot call `{name}`")).help(
                    "it can call `abs`, `min`, `max` and `fired`, and on a log `has` and `len`",
                ));
            }
        };
        let checked = given.iter().map(|argument| self.check(argument));
        let (arguments, types): (Vec<_>, Vec<_>) = checked.collect::<Result<_>>()?;
        let known = types.iter().flatten().copied().try_fold(Type::Int, number_type);
        if known.is_none() || given.len() != count {
            return Err(Problem::new(at, format!("`{name}` takes {wanted}")));
        }
        let call = Call { callee: Callee::Builtin(builtin), arguments, site: Site(at) };
        Ok((Expr::Call(call), known.filter(|_| !types.contains(&None))))
    }
}

fn unary<R>(op: UnaryOp, (operand, ty): Checked<R>, at: Position) -> Result<Checked<R>> {
    let misfit =
        || Problem::new(at, format!("`{}` does not apply to {}", unary_symbol(op), a_value_of(ty)));
    let ty = ty.map(|ty| unary_type(op, ty).ok_or_else(misfit)).transpose()?;
    Ok((Expr::Unary(op, Box::new(operand), Site(at)), ty))
}

fn binary<R>(
    op: BinaryOp,
    left: Checked<R>,
    right: Checked<R>,
    at: Position,
) -> Result<Checked<R>> {
    let misfit = || {
        let (symbol, left, right) = (binary_symbol(op), a_value_of(left.1), a_value_of(right.1));
        Problem::new(at, format!("`{symbol}` does not apply to {left} and {right}"))
    };
    let ty = match (left.1, right.1) {
        (Some(left), Some(right)) => Some(binary_type(op, left, right).ok_or_else(misfit)?),
        (Some(ty), None) | (None, Some(ty)) if binary_type(op, ty, ty).is_none() => {
            return Err(misfit());
        }
        _ => (is_logical(op) || is_comparison(op)).then_some(Type::Bool),
    };
    Ok((Expr::Binary(op, Box::new(left.0), Box::new(right.0), Site(at)), ty))
}

fn a_value_of(ty: Option<Type>) -> &'static str {
    match ty {
        Some(Type::Int) => "an `int`",
        Some(Type::Float) => "a `float`",
        Some(Type::Bool) => "a `bool`",
        Some(Type::String) => "a `string`",
        Some(Type::Extern(_)) => "a value of an external type",
        None => "a value",
    }
}
