//! Runs compiled code.

use super::slot::ill_typed;
use super::tree::{Accepts, Arithmetic, Code, Instruction, Int, Real, Test};
use super::{Address, Log, Slot, World};
use rvmt_spec::model::Position;
use rvmt_spec::semantics::{Fault, FaultKind};

/// The fault is boxed so that a result fits in registers.
pub(crate) type Failing<T> = Result<T, Box<Fault>>;

/// The slots on which code runs.
pub(crate) trait Frame {
    fn slot(&mut self, address: Address) -> &mut Slot;
}

impl Frame for &mut [Slot] {
    #[inline]
    fn slot(&mut self, address: Address) -> &mut Slot {
        &mut self[address]
    }
}

/// A connector's frame, whose slots lie all over the system.
pub(crate) struct Indirect<'a> {
    pub slots: &'a mut [Slot],
    pub table: &'a [Address],
}

impl Frame for Indirect<'_> {
    #[inline]
    fn slot(&mut self, address: Address) -> &mut Slot {
        &mut self.slots[self.table[address]]
    }
}

pub(crate) struct Machine<'a, F> {
    pub frame: F,
    pub world: &'a World<'a>,
    pub log: &'a mut Log,
}

impl<F: Frame> Machine<'_, F> {
    /// Whether a guard holds. An absent one does.
    #[inline(always)]
    pub fn holds(&mut self, guard: &Option<Test>) -> Failing<bool> {
        if let Some(guard) = guard { self.test(guard) } else { Ok(true) }
    }

    #[inline(always)]
    pub fn run(&mut self, action: &[Instruction]) -> Failing<()> {
        for instruction in action {
            match instruction {
                Instruction::Increase(address, amount, position) => {
                    let number = self.int_slot(*address);
                    *number = number
                        .checked_add(*amount)
                        .ok_or_else(|| fault(FaultKind::Overflow, *position))?;
                }
                Instruction::SetInt(address, value) => {
                    *self.int_slot(*address) = self.int(value)?
                }
                other => self.execute(other)?,
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn execute(&mut self, instruction: &Instruction) -> Failing<()> {
        match instruction {
            Instruction::Set(address, value) => *self.frame.slot(*address) = self.value(value)?,
            Instruction::Evaluate(code) => drop(self.value(code)?),
            Instruction::If(condition, then, otherwise) => {
                let branch = if self.test(condition)? { then } else { otherwise };
                self.run(branch)?;
            }
            Instruction::Increase(..) | Instruction::SetInt(..) => {
                unreachable!("`run` does these in line")
            }
        }
        Ok(())
    }

    #[inline]
    fn int_slot(&mut self, address: Address) -> &mut i64 {
        let Slot::Int(number) = self.frame.slot(address) else { ill_typed() };
        number
    }

    pub(super) fn value(&mut self, code: &Code) -> Failing<Slot> {
        Ok(match code {
            Code::Int(int) => Slot::Int(self.int(int)?),
            Code::Real(real) => Slot::Float(self.real(real)?),
            Code::Test(test) => Slot::Bool(self.test(test)?),
            Code::Constant(constant) => constant.clone(),
            Code::Read(address) => self.frame.slot(*address).clone(),
            Code::Call(call) => self.call(call)?,
        })
    }

    // Leaves are inlined into their parents, which halves the number of calls.
    #[inline(always)]
    pub fn test(&mut self, test: &Test) -> Failing<bool> {
        match test {
            Test::Bound(accepts, address, bound) => {
                Ok(accepts.ints(self.frame.slot(*address).int(), *bound))
            }
            other => self.compound_test(other),
        }
    }

    fn compound_test(&mut self, test: &Test) -> Failing<bool> {
        Ok(match test {
            Test::Constant(truth) => *truth,
            Test::Read(address) => self.frame.slot(*address).bool(),
            Test::Not(operand) => !self.test(operand)?,
            Test::All(operands) => !self.any_is(false, operands)?,
            Test::Any(operands) => self.any_is(true, operands)?,
            Test::Ints(accepts, operands) => {
                accepts.ints(self.int(&operands[0])?, self.int(&operands[1])?)
            }
            Test::Others(accepts, operands) => self.compare(*accepts, operands)?,
            Test::Call(call) => self.call(call)?.bool(),
            Test::Bound(..) => unreachable!("`test` does it in line"),
        })
    }

    #[inline(always)]
    fn any_is(&mut self, wanted: bool, operands: &[Test]) -> Failing<bool> {
        for operand in operands {
            if self.test(operand)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline(never)]
    fn compare(&mut self, accepts: Accepts, [left, right]: &[Code; 2]) -> Failing<bool> {
        Ok(accepts.partial_order(match (self.value(left)?, self.value(right)?) {
            (Slot::Float(left), Slot::Float(right)) => left.partial_cmp(&right),
            (Slot::Bool(left), Slot::Bool(right)) => left.partial_cmp(&right),
            (Slot::Text(left), Slot::Text(right)) => left.partial_cmp(&right),
            _ => ill_typed(),
        }))
    }

    #[inline(always)]
    fn int(&mut self, int: &Int) -> Failing<i64> {
        if let Int::Constant(number) = int {
            Ok(*number)
        } else if let Int::Read(address) = int {
            Ok(self.frame.slot(*address).int())
        } else {
            self.compound_int(int)
        }
    }

    fn compound_int(&mut self, int: &Int) -> Failing<i64> {
        match int {
            Int::Chain(first, links) => {
                let mut left = self.int(first)?;
                for (op, right, position) in links {
                    let right = self.int(right)?;
                    left = int_arithmetic(*op, left, right)
                        .ok_or_else(|| arithmetic_fault(*op, right == 0, *position))?;
                }
                Ok(left)
            }
            Int::Abs(operand, position) => self
                .int(operand)?
                .checked_abs()
                .ok_or_else(|| fault(FaultKind::Overflow, *position)),
            Int::Call(call) => Ok(self.call(call)?.int()),
            Int::Constant(_) | Int::Read(_) => unreachable!("`int` does these in line"),
        }
    }

    fn real(&mut self, real: &Real) -> Failing<f64> {
        match real {
            Real::Constant(number) => Ok(*number),
            Real::Read(address) => Ok(self.frame.slot(*address).float()),
            Real::Widen(int) => Ok(self.int(int)? as f64),
            Real::Binary(op, operands, position) => {
                let (left, right) = (self.real(&operands[0])?, self.real(&operands[1])?);
                real_arithmetic(*op, left, right)
                    .ok_or_else(|| arithmetic_fault(*op, right == 0.0, *position))
            }
            Real::Abs(operand, position) => finite(self.real(operand)?.abs())
                .ok_or_else(|| fault(FaultKind::Overflow, *position)),
            Real::Call(call) => Ok(self.call(call)?.float()),
        }
    }
}

#[inline(always)]
fn int_arithmetic(op: Arithmetic, left: i64, right: i64) -> Option<i64> {
    match op {
        Arithmetic::Add => left.checked_add(right),
        Arithmetic::Subtract => left.checked_sub(right),
        Arithmetic::Multiply => left.checked_mul(right),
        Arithmetic::Divide => left.checked_div(right),
        Arithmetic::Remainder => (right != 0).then(|| left.wrapping_rem(right)),
        Arithmetic::And => Some(left & right),
        Arithmetic::Or => Some(left | right),
        Arithmetic::Xor => Some(left ^ right),
        Arithmetic::Min => Some(left.min(right)),
        Arithmetic::Max => Some(left.max(right)),
    }
}

fn real_arithmetic(op: Arithmetic, left: f64, right: f64) -> Option<f64> {
    match op {
        Arithmetic::Add => finite(left + right),
        Arithmetic::Subtract => finite(left - right),
        Arithmetic::Multiply => finite(left * right),
        Arithmetic::Divide => finite(left / right),
        Arithmetic::Remainder => finite(left % right),
        Arithmetic::Min => Some(if right < left { right } else { left }),
        Arithmetic::Max => Some(if right > left { right } else { left }),
        Arithmetic::And | Arithmetic::Or | Arithmetic::Xor => ill_typed(),
    }
}

fn finite(number: f64) -> Option<f64> {
    number.is_finite().then_some(number)
}

#[cold]
fn arithmetic_fault(op: Arithmetic, by_zero: bool, position: Position) -> Box<Fault> {
    let divides = matches!(op, Arithmetic::Divide | Arithmetic::Remainder);
    fault(
        if divides && by_zero { FaultKind::DivisionByZero } else { FaultKind::Overflow },
        position,
    )
}

#[cold]
pub(crate) fn fault(kind: FaultKind, position: Position) -> Box<Fault> {
    Box::new(Fault { kind, position })
}
