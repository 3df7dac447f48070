//! Calls of external functions.

use super::instruction::Call;
use super::log::{Effect, Log, outcome};
use super::machine::{Failing, Frame, Machine, fault};
use super::slot::Slot;
use rvmt_spec::model::{Callee, Type};
use rvmt_spec::semantics::FaultKind;
use smallvec::SmallVec;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(super) type Arguments = SmallVec<[Slot; 4]>;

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
            self.world.notice_exit();
            format!("external function `{}` failed: {message}", model.callee_name(call.callee))
        })
    }
}
