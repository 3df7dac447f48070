//! Evaluates guards and runs actions.

use super::operators::{abs, binary, convert, extreme, received, unary};
use super::{Answer, Failure, Fault, FaultKind, Outcome, Owner};
use crate::model::{
    Arithmetic, BinaryOp, Builtin, Call, Callee, Expr, Model, Statement, Type, Value,
};
use crate::system::System;
use std::cmp::Ordering;
use std::mem::discriminant;

/// The value of an expression that names no constant and calls only `abs`, `min` and `max`,
/// undeclared, as the events of a property do. The arithmetic is [`Arithmetic::Checked`].
pub fn evaluate<R>(expr: &Expr<R>, read: impl Fn(&R) -> Value) -> Result<Value, Fault> {
    constant_value(&Model::default(), Arithmetic::Checked, &[], expr, read)
}

pub(crate) fn constant_value<R>(
    model: &Model,
    arithmetic: Arithmetic,
    constants: &[Value],
    expr: &Expr<R>,
    read: impl Fn(&R) -> Value,
) -> Result<Value, Fault> {
    value_at_load(model, arithmetic, constants, &no_calls, expr, read)
}

/// Gives the result of an external call that is made while a model is unfolded, or why it failed.
/// It is asked once for each call, in order.
pub type Calls<'a> = &'a dyn Fn(Callee, &[Value]) -> Result<Value, String>;

pub(crate) fn no_calls(_: Callee, _: &[Value]) -> Result<Value, String> {
    Err("an external function cannot be called here".to_owned())
}

pub(crate) fn value_at_load<R>(
    model: &Model,
    arithmetic: Arithmetic,
    constants: &[Value],
    calls: Calls,
    expr: &Expr<R>,
    read: impl Fn(&R) -> Value,
) -> Result<Value, Fault> {
    let mut evaluator =
        Evaluator { model, arithmetic, constants, outcomes: Outcomes::Asked(calls) };
    evaluator.value(expr, &mut ReadOnly(read)).map_err(|halt| match halt {
        Halt::Fault(fault) => fault,
        Halt::MissingInput(_) => unreachable!("every call in an expression has a result"),
    })
}

/// The variables that the names of type `R` stand for.
pub(super) trait Memory<R> {
    fn read(&self, name: &R) -> Value;
    /// Does nothing to a name that cannot be assigned here.
    fn write(&mut self, name: &R, value: Value);
}

pub(super) struct ReadOnly<F>(pub F);

impl<R, F: Fn(&R) -> Value> Memory<R> for ReadOnly<F> {
    fn read(&self, name: &R) -> Value {
        self.0(name)
    }
    fn write(&mut self, _: &R, _: Value) {}
}

/// Where the outcomes of external calls are found.
pub(super) enum Outcomes<'a> {
    InOrder(&'a [Outcome]),
    Asked(Calls<'a>),
    /// With the code in hand, and the number of calls that it has made.
    Answers(&'a [Answer], Code<'a>, usize),
}

/// A clause of a connector or a rule of a compound, by the instance's name and its own position.
#[derive(Clone, Copy)]
pub(super) enum Code<'a> {
    Clause(&'a str, usize),
    Rule(&'a str, usize),
}

impl Code<'_> {
    fn name_of_call(self, call: usize) -> Value {
        let name = match self {
            Code::Clause(connector, clause) => format!("{connector} on {clause} call {call}"),
            Code::Rule(compound, rule) => format!("{compound} priority {rule} call {call}"),
        };
        Value::String(name.trim_start().into())
    }
}

/// A [`Failure`] that does not know its owner yet.
pub(crate) enum Halt {
    Fault(Fault),
    MissingInput(Callee),
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Halt {
        Halt::Fault(fault)
    }
}

impl Halt {
    pub(crate) fn of(self, owner: Owner) -> Failure {
        match self {
            Halt::Fault(fault) => fault.of(owner),
            Halt::MissingInput(callee) => Failure::MissingInput(owner, callee),
        }
    }
}

pub(super) struct Evaluator<'a> {
    pub model: &'a Model,
    pub arithmetic: Arithmetic,
    pub constants: &'a [Value],
    pub outcomes: Outcomes<'a>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(system: &'a System, outcomes: Outcomes<'a>) -> Self {
        let System { model, arithmetic, constants, .. } = system;
        Evaluator { model, arithmetic: *arithmetic, constants, outcomes }
    }

    /// Whether a guard holds. An absent one does, and none changes a variable.
    pub(super) fn holds<R>(
        &mut self,
        guard: &Option<Expr<R>>,
        memory: &impl Memory<R>,
    ) -> Result<bool, Halt> {
        let Some(guard) = guard else { return Ok(true) };
        Ok(self.read(guard, memory)? == Value::Bool(true))
    }

    /// The value of an expression that changes no variable.
    pub(super) fn read<R>(
        &mut self,
        expr: &Expr<R>,
        memory: &impl Memory<R>,
    ) -> Result<Value, Halt> {
        self.value(expr, &mut ReadOnly(|name: &R| memory.read(name)))
    }

    pub(super) fn run<R>(
        &mut self,
        action: &[Statement<R>],
        memory: &mut impl Memory<R>,
    ) -> Result<(), Halt> {
        for statement in action {
            match statement {
                Statement::Assign(name, expr) => {
                    let value = self.value(expr, memory)?;
                    assign(memory, name, value);
                }
                Statement::Call(call) => drop(self.call(call, memory)?),
                Statement::If(condition, then, otherwise) => {
                    let holds = self.value(condition, memory)? == Value::Bool(true);
                    self.run(if holds { then } else { otherwise }, memory)?;
                }
            }
        }
        Ok(())
    }

    /// The outcomes that no call has read yet.
    pub(super) fn unread(&self) -> &'a [Outcome] {
        match self.outcomes {
            Outcomes::InOrder(unread) => unread,
            Outcomes::Asked(_) | Outcomes::Answers(..) => &[],
        }
    }

    /// Ends a step, which must have read all of its outcomes.
    pub(super) fn end(self, owner: Owner) -> Result<(), Failure> {
        self.unread()
            .first()
            .map_or(Ok(()), |unread| Err(Failure::UnusedInput(owner, unread.callee)))
    }

    fn value<R>(&mut self, expr: &Expr<R>, memory: &mut impl Memory<R>) -> Result<Value, Halt> {
        Ok(match expr {
            Expr::Literal(value) => value.clone(),
            Expr::Constant(constant) => self.constants[*constant].clone(),
            Expr::Read(name) => memory.read(name),
            Expr::Unary(op, operand, site) => {
                unary(self.arithmetic, *op, &self.value(operand, memory)?)
                    .map_err(|kind| kind.at(*site))?
            }
            Expr::Binary(op, left, right, site) => match (op, self.value(left, memory)?) {
                (BinaryOp::And, decided @ Value::Bool(false))
                | (BinaryOp::Or, decided @ Value::Bool(true)) => decided,
                (_, left) => binary(self.arithmetic, *op, &left, &self.value(right, memory)?)
                    .map_err(|kind| kind.at(*site))?,
            },
            Expr::Call(call) => self.call(call, memory)?.ok_or(Halt::MissingInput(call.callee))?,
        })
    }

    fn call<R>(
        &mut self,
        call: &Call<R>,
        memory: &mut impl Memory<R>,
    ) -> Result<Option<Value>, Halt> {
        let declared = match call.callee {
            Callee::Builtin(_) => None,
            Callee::Declared(function) => Some(&self.model.functions[function]),
        };
        let mut arguments = Vec::new();
        for (position, argument) in call.arguments.iter().enumerate() {
            let value = self.value(argument, memory)?;
            arguments.push(as_declared(value, declared.map(|f| f.parameters[position].ty)));
        }
        let result_type = declared.and_then(|function| function.result);
        let has_literal_format = matches!(call.arguments.first(), Some(Expr::Literal(_)));
        let result = match (self.model.builtin(call.callee), &arguments[..]) {
            (Some(Builtin::Abs), [a]) => {
                Some(abs(self.arithmetic, a).map_err(|kind| kind.at(call.site))?)
            }
            (Some(Builtin::Min), [a, b]) => Some(extreme(a, b, Ordering::Less)),
            (Some(Builtin::Max), [a, b]) => Some(extreme(a, b, Ordering::Greater)),
            (Some(Builtin::Sleep | Builtin::Usleep | Builtin::Burn), _) => {
                result_type.map(Type::zero)
            }
            (Some(Builtin::Printf), _) if has_literal_format && result_type.is_none() => None,
            _ => self.input(call, &arguments, memory)?,
        };
        Ok(result.map(|value| as_declared(value, result_type)))
    }

    /// Reads what an external call did, and does the same.
    fn input<R>(
        &mut self,
        call: &Call<R>,
        arguments: &[Value],
        memory: &mut impl Memory<R>,
    ) -> Result<Option<Value>, Halt> {
        let outcome = match &mut self.outcomes {
            Outcomes::Asked(calls) => {
                let failed = |message| FaultKind::External(message).at(call.site);
                let result = calls(call.callee, arguments).map_err(failed)?;
                return Ok(Some(received(self.arithmetic, &result)));
            }
            Outcomes::InOrder(unread) => {
                unread.split_off_first().filter(|next| next.callee == call.callee)
            }
            Outcomes::Answers(answers, code, made) => {
                let named = [arguments, &[code.name_of_call(*made)]].concat();
                *made += 1;
                let of_callee = || answers.iter().filter(|it| it.outcome.callee == call.callee);
                let find = |arguments: &[Value]| of_callee().find(|it| it.arguments == arguments);
                find(&named).or_else(|| find(arguments)).map(|answer| &answer.outcome)
            }
        };
        match &outcome.ok_or(Halt::MissingInput(call.callee))?.effect {
            Err(message) => Err(FaultKind::External(message.clone()).at(call.site).into()),
            Ok(returned) => {
                for (position, value) in &returned.changed {
                    // An `int` given for a `float` is a temporary, so its variable stays as it is.
                    if let Some(Expr::Read(name)) = call.arguments.get(*position)
                        && discriminant(&memory.read(name)) == discriminant(value)
                    {
                        memory.write(name, received(self.arithmetic, value));
                    }
                }
                Ok(returned.result.as_ref().map(|value| received(self.arithmetic, value)))
            }
        }
    }
}

fn as_declared(value: Value, ty: Option<Type>) -> Value {
    ty.into_iter().fold(value, convert)
}

fn assign<R>(memory: &mut impl Memory<R>, name: &R, value: Value) {
    let is_float = matches!(memory.read(name), Value::Float(_));
    memory.write(name, as_declared(value, is_float.then_some(Type::Float)));
}
