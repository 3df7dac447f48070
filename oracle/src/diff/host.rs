//! The code behind the external functions of generated models.

use crate::generate::mock::{HUGE, MODULUS, Mock};
use rvmt_impl::host::{Argument, Host, Object};
use rvmt_spec::id::{ExternTypeId, FunctionId, with_ids};
use rvmt_spec::model::{Builtin, Callee, Function, Model, Type, Value};
use rvmt_spec::semantics::{Answer, Outcome, Returned};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

/// The message with which a call fails when something is wrong with the calls themselves.
const ALARM: &str = "an external function did not get or give what it should";

/// The only message with which a call may fail.
pub(super) const REFUSAL: &str = "it cannot take 2";

const RAND_MAX: i64 = i32::MAX as i64;

/// Deterministic external functions. They are found by name, since shrinking renumbers them.
pub(super) struct MockHost(Vec<Option<Mock>>);

impl MockHost {
    pub fn new(model: &Model) -> MockHost {
        MockHost(model.functions.iter().map(|function| Mock::named(&function.name)).collect())
    }
}

/// The outcome of every call that a connector's guard or `up`, or a rule's guard, can make, apart
/// from those of `rand`.
pub(super) fn answers(model: &Model) -> Vec<Answer> {
    let mut answers = Vec::new();
    for (function, Function { name, .. }) in with_ids(&model.functions) {
        let Some(mock @ (Mock::Scramble | Mock::Fragile)) = Mock::named(name) else { continue };
        answers.extend((1 - MODULUS..MODULUS).map(|argument| {
            let returned = |n| Returned { result: Some(Value::Int(n)), changed: Vec::new() };
            let failed = |cause| format!("external function `{name}` failed: {cause}");
            let effect = scramble(mock, argument).map(returned).map_err(failed);
            let outcome = Outcome { callee: Callee::Declared(function), effect };
            Answer { arguments: vec![Value::Int(argument)], outcome }
        }));
    }
    answers
}

/// The answers that are results of `rand`. No table holds them, so the implementation's word counts.
pub(super) fn draws(model: &Model, answers: &[Answer]) -> Vec<Answer> {
    let is_draw = |answer: &&Answer| match &answer.outcome.effect {
        Ok(Returned { result: Some(Value::Int(0..=RAND_MAX)), .. }) => {
            model.builtin(answer.outcome.callee) == Some(Builtin::Rand)
        }
        _ => false,
    };
    answers.iter().filter(is_draw).cloned().collect()
}

fn scramble(mock: Mock, argument: i64) -> Result<i64, String> {
    match (mock, argument) {
        (Mock::Fragile, 2) => Err(REFUSAL.into()),
        _ => Ok((argument.rem_euclid(4) * 3 + 1) % 4),
    }
}

fn pack(content: i64) -> Object {
    Arc::new(AtomicI64::new(content))
}

fn inside(object: &Object) -> Result<&AtomicI64, String> {
    object.downcast_ref().ok_or_else(|| ALARM.into())
}

impl Host for MockHost {
    fn call(
        &self,
        function: FunctionId,
        arguments: &mut [Argument],
    ) -> Result<Option<Argument>, String> {
        use Argument::{Int, Object};
        let is_declared_type = |ty, argument: &Argument| match argument {
            Int(_) => ty == Type::Int,
            _ => true,
        };
        Ok(match (self.0[function].ok_or("the tester has no such function")?, arguments) {
            (mock @ (Mock::Scramble | Mock::Fragile), [Int(n)]) => Some(Int(scramble(mock, *n)?)),
            (Mock::Echo(ty), [value]) if is_declared_type(ty, value) => Some(value.clone()),
            (Mock::Set(ty), [variable, value]) if is_declared_type(ty, value) => {
                *variable = value.clone();
                None
            }
            (Mock::Pack, [Int(content)]) => Some(Object(pack(*content))),
            (Mock::Get, [Object(object)]) => Some(Int(inside(object)?.load(Relaxed))),
            (Mock::Put, [Object(object), Int(content)]) => {
                inside(object)?.store(*content, Relaxed);
                None
            }
            (Mock::Succeed, [Object(from), Object(to)]) => {
                inside(to)?.store(inside(from)?.load(Relaxed) + 1, Relaxed);
                None
            }
            (Mock::Huge, []) => Some(Int(HUGE)),
            _ => return Err(ALARM.into()),
        })
    }

    fn create(&self, _: ExternTypeId) -> Result<Object, String> {
        Ok(pack(0))
    }

    fn copy(&self, original: &Object) -> Result<Object, String> {
        Ok(pack(inside(original)?.load(Relaxed)))
    }
}
