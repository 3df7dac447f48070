//! Runs compiled code.

use super::instruction::{
    Code, Instruction, Number, Numeric, Operation, RealOperation, Source, Test,
};
use super::machine::{Failing, Frame, Machine, fault};
use super::slot::{Address, Slot, ill_typed};
use rvmt_spec::model::Type;
use rvmt_spec::semantics::{Fault, FaultKind};

impl<F: Frame> Machine<'_, F> {
    /// Whether a guard holds. An absent one does.
    #[inline(always)]
    pub fn holds(&mut self, guard: &Option<Test>) -> Failing<bool> {
        if let Some(guard) = guard { self.test(guard) } else { Ok(true) }
    }

    // The commonest guard and the commonest action need no call.
    #[inline(always)]
    pub fn test(&mut self, test: &Test) -> Failing<bool> {
        match &test.0[..] {
            [
                Instruction {
                    operation: Operation::Bound(accepts, address),
                    source: Source::Constant(bound),
                    ..
                },
            ] => Ok(accepts.ints(self.frame.slot(*address).int(), *bound)),
            code => Ok(self.execute(code)? != 0),
        }
    }

    #[inline(always)]
    pub fn number(&mut self, Numeric(code, ty): &Numeric) -> Failing<Number> {
        let value = match code[..] {
            [Instruction { operation: Operation::Load, source: Source::Constant(it), .. }] => it,
            [Instruction { operation: Operation::Load, source: Source::Int(address), .. }] => {
                self.frame.slot(address).int()
            }
            _ => self.execute(code)?,
        };
        Ok(if *ty == Type::Int { Number::Int(value) } else { Number::Float(float(value)) })
    }

    #[inline(always)]
    pub fn run(&mut self, action: &[Instruction]) -> Failing<()> {
        match action {
            [] => Ok(()),
            [
                Instruction {
                    operation: Operation::Increase(address),
                    source: Source::Constant(amount),
                    position,
                },
            ] => {
                let number = self.int_slot(*address);
                *number = number
                    .checked_add(*amount)
                    .ok_or_else(|| fault(FaultKind::Overflow, *position))?;
                Ok(())
            }
            code => self.execute(code).map(drop),
        }
    }

    /// Gives the accumulator at the end.
    #[inline(never)]
    fn execute(&mut self, code: &[Instruction]) -> Failing<i64> {
        let (mut value, mut rest) = (0_i64, code.iter());
        while let Some(instruction) = rest.next() {
            let operand = if let Source::Constant(constant) = instruction.source {
                constant
            } else if let Source::Int(address) = instruction.source {
                self.frame.slot(address).int()
            } else {
                self.fetch(&instruction.source)?
            };
            macro_rules! checked {
                ($result:expr) => {
                    match $result {
                        Some(result) => result,
                        None => return Err(arithmetic_fault(instruction, operand)),
                    }
                };
            }
            match &instruction.operation {
                Operation::Load => value = operand,
                Operation::Add => value = checked!(value.checked_add(operand)),
                Operation::Subtract => value = checked!(value.checked_sub(operand)),
                Operation::Multiply => value = checked!(value.checked_mul(operand)),
                Operation::Divide => value = checked!(value.checked_div(operand)),
                Operation::Remainder => {
                    value = checked!((operand != 0).then(|| value.wrapping_rem(operand)))
                }
                Operation::And => value &= operand,
                Operation::Or => value |= operand,
                Operation::Xor => value ^= operand,
                Operation::Min => value = value.min(operand),
                Operation::Max => value = value.max(operand),
                Operation::Abs => value = checked!(value.checked_abs()),
                Operation::Compare(accepts) => value = accepts.ints(value, operand).into(),
                Operation::Widen => value = bits(value as f64),
                Operation::Real(operation) => {
                    value = checked!(compute(*operation, float(value), float(operand)))
                }
                Operation::Official(operation) => {
                    value = checked!(operation.compute(value, operand))
                }
                Operation::SkipIf(truth) if (value != 0) != *truth => {}
                Operation::Skip | Operation::SkipIf(_) => {
                    rest = rest.as_slice()[operand as usize..].iter()
                }
                Operation::StoreInt(address) => *self.int_slot(*address) = value,
                Operation::StoreFloat(address) => self.store(*address, Type::Float, value),
                Operation::StoreBool(address) => self.store(*address, Type::Bool, value),
                Operation::Pause(builtin) => {
                    self.world.pause(*builtin, float(value));
                    value = 0;
                }
                Operation::Increase(address) => {
                    let number = self.int_slot(*address);
                    *number = checked!(number.checked_add(operand));
                }
                Operation::Bound(accepts, address) => {
                    value = accepts.ints(self.frame.slot(*address).int(), operand).into();
                }
            }
        }
        Ok(value)
    }

    #[inline(never)]
    fn fetch(&mut self, source: &Source) -> Failing<i64> {
        match source {
            Source::Constant(constant) => Ok(*constant),
            Source::Int(address) | Source::Scalar(address) => {
                Ok(accumulated(self.frame.slot(*address)))
            }
            Source::Nested(code) => self.execute(code),
            other => self.fetch_slowly(other),
        }
    }

    #[inline(never)]
    fn fetch_slowly(&mut self, source: &Source) -> Failing<i64> {
        match source {
            Source::Call(call) => return Ok(accumulated(&self.call(call)?)),
            Source::CompareTexts(accepts, texts) => {
                let (left, right) = (self.value(&texts[0])?, self.value(&texts[1])?);
                return Ok(accepts.order(left.text().partial_cmp(right.text())).into());
            }
            Source::Assign(address, code) => *self.frame.slot(*address) = self.value(code)?,
            Source::AssignExternal(assignment) => self.assign(assignment)?,
            _ => unreachable!("`fetch` does the others"),
        }
        Ok(0)
    }

    #[inline(always)]
    fn int_slot(&mut self, address: Address) -> &mut i64 {
        let Slot::Int(number) = self.frame.slot(address) else { ill_typed() };
        number
    }

    #[inline(never)]
    fn store(&mut self, address: Address, ty: Type, value: i64) {
        *self.frame.slot(address) = scalar(ty, value);
    }

    pub(super) fn value(&mut self, code: &Code) -> Failing<Slot> {
        Ok(match code {
            Code::Scalar(ty, code) => scalar(*ty, self.execute(code)?),
            Code::Constant(constant) => constant.clone(),
            Code::Read(address) => self.frame.slot(*address).clone(),
            Code::Call(call) => self.call(call)?,
        })
    }
}

/// A value as the accumulator holds it. The result of a call that is not used may be of any type.
fn accumulated(slot: &Slot) -> i64 {
    match *slot {
        Slot::Int(number) => number,
        Slot::Float(number) => bits(number),
        Slot::Bool(truth) => truth.into(),
        Slot::Text(_) | Slot::Opaque(..) => 0,
    }
}

fn scalar(ty: Type, value: i64) -> Slot {
    match ty {
        Type::Float => Slot::Float(float(value)),
        Type::Bool => Slot::Bool(value != 0),
        _ => Slot::Int(value),
    }
}

pub(super) fn bits(number: f64) -> i64 {
    number.to_bits() as i64
}

fn float(bits: i64) -> f64 {
    f64::from_bits(bits as u64)
}

fn compute(operation: RealOperation, left: f64, right: f64) -> Option<i64> {
    let result = match operation {
        RealOperation::Add => left + right,
        RealOperation::Subtract => left - right,
        RealOperation::Multiply => left * right,
        RealOperation::Divide => left / right,
        RealOperation::Remainder => left % right,
        RealOperation::Abs => left.abs(),
        RealOperation::Min => return Some(bits(if right < left { right } else { left })),
        RealOperation::Max => return Some(bits(if right > left { right } else { left })),
        RealOperation::Compare(accepts) => {
            return Some(accepts.order(left.partial_cmp(&right)).into());
        }
    };
    result.is_finite().then_some(bits(result))
}

#[cold]
fn arithmetic_fault(instruction: &Instruction, operand: i64) -> Box<Fault> {
    let by_zero = match instruction.operation {
        Operation::Divide | Operation::Remainder => operand == 0,
        Operation::Real(RealOperation::Divide | RealOperation::Remainder) => float(operand) == 0.0,
        Operation::Official(_) => true,
        _ => false,
    };
    fault(
        if by_zero { FaultKind::DivisionByZero } else { FaultKind::Overflow },
        instruction.position,
    )
}
