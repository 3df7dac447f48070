//! Calls of external functions.

use super::instruction::{Call, Passed};
use super::log::{Effect, Log, outcome};
use super::machine::{Failing, Frame, Machine, fault};
use super::official::{narrowed, plain};
use super::slot::Slot;
use crate::host::{Argument, Host, Object};
use rvmt_spec::id::FunctionId;
use rvmt_spec::model::{Arithmetic, Callee, Type};
use rvmt_spec::semantics::FaultKind;
use smallvec::SmallVec;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

type Arguments = SmallVec<[Slot; 4]>;

impl<F: Frame> Machine<'_, F> {
    /// The result of a call; 0 if it has none.
    #[inline(never)]
    pub(super) fn call(&mut self, call: &Call) -> Failing<Slot> {
        let mut arguments = Arguments::new();
        for argument in &call.arguments {
            arguments.push(self.value(&argument.code)?);
        }
        if !call.is_input {
            // The reader has checked a literal format, and nothing else here can fail.
            let _ = self.perform(call, arguments);
            return Ok(call.result.map_or(Slot::Int(0), Slot::zero));
        }
        let effect = self.input(call, arguments);
        let effect =
            effect.map_err(|message| fault(FaultKind::External(message), call.position))?;
        for (position, value) in effect.changed {
            if let Some(variable) = call.arguments[position].variable {
                *self.frame.slot(variable) = value;
            }
        }
        Ok(effect.result.unwrap_or(Slot::Int(0)))
    }

    fn input(&mut self, call: &Call, arguments: Arguments) -> Result<Effect, String> {
        let question = match self.log {
            Log::Refusing => return Err("an external function cannot be called here".to_owned()),
            Log::Memoising(memos) => match memos.recall(call.callee, &arguments) {
                Ok(effect) => return effect,
                Err(question) => Some(question),
            },
            Log::Counting(_) | Log::Recording(_) => None,
        };
        let effect = self.perform(call, arguments);
        match (&mut *self.log, question) {
            (Log::Counting(count), _) => *count += 1,
            (Log::Recording(outcomes), _) => outcomes.push(outcome(call.callee, &effect)),
            (Log::Memoising(memos), Some(question)) => memos.remember(question, effect.clone()),
            _ => {}
        }
        effect
    }

    fn perform(&mut self, call: &Call, arguments: Arguments) -> Result<Effect, String> {
        let model = self.world.model;
        let result = match (model.builtin(call.callee), call.callee, self.world.host) {
            (Some(builtin), ..) => {
                let number = self.world.builtin(builtin, &arguments, call.arithmetic)?;
                let result = call.result.map(|ty| {
                    if ty == Type::Float { Slot::Float(number as f64) } else { Slot::Int(number) }
                });
                return Ok(Effect { result, ..Effect::default() });
            }
            (None, Callee::Declared(function), Some(host)) => {
                catch_unwind(AssertUnwindSafe(|| self.hosted(host, function, call, arguments)))
                    .unwrap_or_else(|_| Err("it panicked".to_owned()))
            }
            _ => Err("there is no code for it".to_owned()),
        };
        result.map_err(|message| {
            format!("external function `{}` failed: {message}", model.callee_name(call.callee))
        })
    }

    fn hosted(
        &mut self,
        host: &dyn Host,
        function: FunctionId,
        call: &Call,
        mut given: Arguments,
    ) -> Result<Effect, String> {
        // An external variable that is lent out gives up its share, so that it changes in place.
        for (passed, slot) in call.arguments.iter().zip(&given) {
            if let (Some(variable), Slot::Opaque(..)) = (passed.variable, slot) {
                *self.frame.slot(variable) = slot.snapshot();
            }
        }
        let mut arguments = Vec::with_capacity(given.len());
        let aliases: SmallVec<[Option<usize>; 4]> =
            (0..given.len()).map(|position| self.alias(call, position)).collect();
        for (slot, alias) in given.iter_mut().zip(&aliases) {
            if alias.is_some() {
                *slot = slot.snapshot();
            }
        }
        for ((passed, slot), alias) in call.arguments.iter().zip(&mut given).zip(aliases) {
            arguments.push(match alias {
                Some(first) => Argument::clone(&arguments[first]),
                None => self.argument(host, passed, slot)?,
            });
        }
        let result = host.call(function, &mut arguments)?;
        let mut effect = Effect::default();
        for (position, (passed, argument)) in call.arguments.iter().zip(arguments).enumerate() {
            if passed.variable.is_some() {
                let after = self.slot_of(argument, passed.ty, call)?;
                if after != given[position] {
                    effect.changed.push((position, after));
                }
            }
        }
        if let Some(ty) = call.result {
            effect.result = Some(self.slot_of(result.ok_or("it returned nothing")?, ty, call)?);
        }
        Ok(effect)
    }

    /// The earlier argument that lends the same external variable as this one.
    fn alias(&mut self, call: &Call, position: usize) -> Option<usize> {
        let mut place = |passed: &Passed| {
            let variable = passed.variable.filter(|_| matches!(passed.ty, Type::Extern(_)))?;
            Some(std::ptr::from_mut(self.frame.slot(variable)))
        };
        let own = place(&call.arguments[position])?;
        call.arguments[..position].iter().position(|earlier| place(earlier) == Some(own))
    }

    fn argument(
        &self,
        host: &dyn Host,
        passed: &Passed,
        slot: &mut Slot,
    ) -> Result<Argument, String> {
        Ok(match slot {
            Slot::Int(number) => Argument::Int(*number),
            Slot::Float(number) => Argument::Float(*number),
            Slot::Bool(truth) => Argument::Bool(*truth),
            Slot::Text(text) => Argument::String(text.to_string()),
            Slot::Opaque(_, held) => Argument::Object(match (held.take(), passed.ty) {
                (Some(held), _) if passed.variable.is_none() => Object::clone(&held),
                (Some(held), _) => Arc::try_unwrap(held).or_else(|shared| host.copy(&shared))?,
                (None, Type::Extern(ty)) => host.create(ty)?,
                (None, _) => super::slot::ill_typed(),
            }),
        })
    }

    fn slot_of(&self, argument: Argument, ty: Type, call: &Call) -> Result<Slot, String> {
        let is_official = call.arithmetic == Arithmetic::Official;
        Ok(match (argument, ty) {
            (Argument::Int(number), Type::Int) if is_official => Slot::Int(narrowed(number)),
            (Argument::Float(number), Type::Float) if is_official => Slot::Float(plain(number)),
            (Argument::Int(number), Type::Int) => Slot::Int(number),
            (Argument::Int(number), Type::Float) => Slot::Float(number as f64),
            (Argument::Float(number), Type::Float) if number.is_finite() => Slot::Float(number),
            (Argument::Float(number), Type::Float) => {
                return Err(format!(
                    "it gave {number}, which is not finite; --official allows that"
                ));
            }
            (Argument::Bool(truth), Type::Bool) => Slot::Bool(truth),
            (Argument::String(text), Type::String) => Slot::Text(Arc::new(text)),
            (Argument::Object(object), Type::Extern(_)) => {
                Slot::Opaque(self.world.fresh_number(), Some(Arc::new(object)))
            }
            _ => return Err("it gave a value of another type than it declares".to_owned()),
        })
    }
}
