//! From the model's expressions to instructions.

use super::instruction::{
    Accepts, Assignment, Call, Code, Instruction, Numeric, Official, Operation, Passed,
    RealOperation, Source, Test,
};
use super::run::bits;
use super::slot::{Address, Slot, ill_typed};
use crate::bits::Bits;
use rvmt_spec::id::Id;
use rvmt_spec::model::{
    self, Arithmetic, BinaryOp, Builtin, Callee, Expr, Position, Site, Statement, Type, UnaryOp,
    Value,
};
use rvmt_spec::system::System;

/// What a name stands for in a frame.
#[derive(Clone, Copy)]
pub(crate) struct Operand {
    pub address: Address,
    pub ty: Type,
    pub writable: bool,
}

/// What the code compiled so far may do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Effects {
    /// The addresses that it may assign.
    pub assigns: Bits,
    /// Whether it calls a function whose outcome a trace must hold.
    pub has_inputs: bool,
    pub may_fail: bool,
    pub burns: bool,
    pub calls_host: bool,
    pub sleeps: bool,
}

pub(crate) struct Compiler<'a, R> {
    system: &'a System,
    locate: &'a dyn Fn(&R) -> Operand,
    in_guard: bool,
    in_up: bool,
    pub effects: Effects,
}

impl<'a, R> Compiler<'a, R> {
    pub fn new(system: &'a System, locate: &'a dyn Fn(&R) -> Operand) -> Self {
        Compiler { system, locate, in_guard: false, in_up: false, effects: Effects::default() }
    }

    /// A condition that changes no variable.
    pub fn guard(&mut self, guard: &Expr<R>) -> Test {
        self.in_guard = true;
        let test = Test(self.expression(guard).0.into_instructions());
        self.in_guard = false;
        test
    }

    /// A number within a guard.
    pub fn numeric(&mut self, number: &Expr<R>) -> Numeric {
        self.in_guard = true;
        let (code, ty) = self.expression(number);
        self.in_guard = false;
        Numeric(code.into_instructions(), ty)
    }

    /// There is none if it is absent or plainly true.
    pub fn optional_guard(&mut self, guard: &Option<Expr<R>>) -> Option<Test> {
        guard.as_ref().map(|guard| self.guard(guard)).filter(|test| !test.is_true())
    }

    pub fn action(&mut self, action: &[Statement<R>]) -> Vec<Instruction> {
        let mut code = Vec::new();
        action.iter().for_each(|statement| code.extend(self.statement(statement)));
        code
    }

    pub fn up(&mut self, action: &[Statement<R>]) -> Vec<Instruction> {
        self.in_up = true;
        let code = self.action(action);
        self.in_up = false;
        code
    }

    fn statement(&mut self, statement: &Statement<R>) -> Vec<Instruction> {
        match statement {
            Statement::Assign(name, expr) => {
                let Operand { address, ty, .. } = (self.locate)(name);
                self.effects.assigns.insert(address.index());
                let (code, given) = self.expression(expr);
                let Type::Extern(ty) = ty else { return assignment(address, code.converted(ty)) };
                let value = Passed { code, ty: given, read: self.address_of(expr), variable: None };
                load(Source::AssignExternal(Box::new(Assignment { target: address, ty, value })))
            }
            Statement::Call(call) => match self.call(call).0 {
                Code::Call(call) => load(Source::Call(call)),
                scalar => scalar.into_instructions(),
            },
            Statement::If(condition, then, otherwise) => {
                let condition = self.expression(condition).0.into_instructions();
                let (mut then, otherwise) = (self.action(then), self.action(otherwise));
                then.extend((!otherwise.is_empty()).then(|| skip(Operation::Skip, &otherwise)));
                let mut code = unless(condition, false, then);
                code.extend(otherwise);
                code
            }
        }
    }

    fn expression(&mut self, expr: &Expr<R>) -> (Code, Type) {
        let code = match expr {
            Expr::Literal(value) => return literal(value),
            Expr::Constant(constant) => return literal(&self.system.constants[*constant]),
            Expr::Read(name) => return read((self.locate)(name)),
            Expr::Call(call) => {
                let (code, ty) = self.call(call);
                return (code, ty.unwrap_or_else(|| ill_typed()));
            }
            Expr::Unary(op, operand, site) => {
                let operand = self.expression(operand).0;
                let (op, constant) = match op {
                    UnaryOp::Negate if self.is_official() && operand.ty() == Type::Float => {
                        let mut code = operand.into_instructions();
                        let negate = Operation::Official(Official::Negate);
                        code.push(infallible(negate, Source::Constant(0)));
                        return (Code::Scalar(Type::Float, code), Type::Float);
                    }
                    UnaryOp::Negate => (BinaryOp::Multiply, Value::Int(-1)),
                    UnaryOp::Complement => (BinaryOp::BitXor, Value::Int(-1)),
                    UnaryOp::Not => (BinaryOp::Equal, Value::Bool(false)),
                };
                self.binary(op, [operand, literal(&constant).0], site.0)
            }
            Expr::Binary(op, left, right, site) => {
                let operands = [self.expression(left).0, self.expression(right).0];
                self.binary(*op, operands, site.0)
            }
        };
        let ty = code.ty();
        (code, ty)
    }

    fn binary(&mut self, op: BinaryOp, operands: [Code; 2], position: Position) -> Code {
        let (on_ints, on_floats) = match op {
            BinaryOp::Add => (Operation::Add, Some(RealOperation::Add)),
            BinaryOp::Subtract => (Operation::Subtract, Some(RealOperation::Subtract)),
            BinaryOp::Multiply => (Operation::Multiply, Some(RealOperation::Multiply)),
            BinaryOp::Divide => (Operation::Divide, Some(RealOperation::Divide)),
            BinaryOp::Remainder => (Operation::Remainder, Some(RealOperation::Remainder)),
            BinaryOp::BitAnd => (Operation::And, None),
            BinaryOp::BitOr => (Operation::Or, None),
            BinaryOp::BitXor => (Operation::Xor, None),
            BinaryOp::And | BinaryOp::Or => {
                let [left, right] = operands.map(Code::into_instructions);
                return Code::Scalar(Type::Bool, unless(left, op == BinaryOp::Or, right));
            }
            BinaryOp::Less => return comparison([true, false, false, false], operands),
            BinaryOp::LessOrEqual => return comparison([true, true, false, false], operands),
            BinaryOp::Equal => return comparison([false, true, false, false], operands),
            BinaryOp::NotEqual => return comparison([true, false, true, true], operands),
            BinaryOp::GreaterOrEqual => return comparison([false, true, true, false], operands),
            BinaryOp::Greater => return comparison([false, false, true, false], operands),
        };
        self.effects.may_fail |= on_floats.is_some();
        self.in_arithmetic(arithmetic(on_ints, on_floats, operands, position))
    }

    fn is_official(&self) -> bool {
        self.system.arithmetic == Arithmetic::Official
    }

    /// Gives the last operation of some code the system's arithmetic.
    fn in_arithmetic(&self, mut code: Code) -> Code {
        if self.is_official()
            && let Code::Scalar(_, instructions) = &mut code
            && let Some(last) = instructions.last_mut()
            && let Some(official) = Official::of(last.operation)
        {
            last.operation = Operation::Official(official);
        }
        code
    }

    fn call(&mut self, call: &model::Call<R>) -> (Code, Option<Type>) {
        let builtin = self.system.model.builtin(call.callee);
        let position = call.site.0;
        let mut arguments: Vec<_> =
            (0..call.arguments.len()).map(|index| self.argument(call, index)).collect();
        let result = match call.callee {
            Callee::Declared(function) => self.system.model.functions[function].result,
            Callee::Builtin(builtin) => (builtin == Builtin::Rand).then_some(Type::Int),
        };
        if let Some(pure @ (Builtin::Abs | Builtin::Min | Builtin::Max)) = builtin {
            self.effects.may_fail |= pure == Builtin::Abs;
            let code = self.in_arithmetic(pure_call(pure, arguments, position));
            let ty = result.unwrap_or(code.ty());
            return (code.converted(ty), Some(ty));
        }
        if let Some(pause @ (Builtin::Burn | Builtin::Sleep | Builtin::Usleep)) = builtin {
            self.effects.burns |= pause == Builtin::Burn;
            self.effects.sleeps |= pause != Builtin::Burn;
            let amount = arguments.swap_remove(0).code.converted(Type::Float);
            let mut code = amount.into_instructions();
            code.push(infallible(Operation::Pause(pause), Source::Constant(0)));
            return (Code::Scalar(result.unwrap_or(Type::Int), code), result);
        }
        let is_input = builtin != Some(Builtin::Printf)
            || result.is_some()
            || !matches!(call.arguments[0], Expr::Literal(_));
        self.effects.has_inputs |= is_input;
        self.effects.may_fail |= is_input;
        self.effects.calls_host |= builtin.is_none();
        let (callee, arithmetic) = (call.callee, self.system.arithmetic);
        let is_constant = self.in_guard || self.in_up;
        let call = Box::new(Call {
            callee,
            arguments,
            result,
            is_input,
            is_constant,
            arithmetic,
            position,
        });
        let code = match result {
            Some(ty @ (Type::Int | Type::Float | Type::Bool)) => {
                Code::Scalar(ty, load(Source::Call(call)))
            }
            _ => Code::Call(call),
        };
        (code, result)
    }

    fn argument(&mut self, call: &model::Call<R>, index: usize) -> Passed {
        let (code, given) = self.expression(&call.arguments[index]);
        let Callee::Declared(function) = call.callee else {
            return Passed { code, ty: given, read: None, variable: None };
        };
        let function = &self.system.model.functions[function];
        let parameter = function.parameters[index];
        let mutable = function.builtin.is_none() && !parameter.constant;
        let widened = given == Type::Int && parameter.ty == Type::Float;
        let variable = match &call.arguments[index] {
            Expr::Read(name) if mutable && !self.in_guard => Some((self.locate)(name)),
            _ => None,
        };
        let variable = variable.filter(|operand| operand.writable).map(|operand| operand.address);
        self.effects.assigns.add(&variable.iter().map(|address| address.index()).collect());
        // A widened `int` is a temporary, as it is in C++.
        let (ty, variable) = if widened { (Type::Float, None) } else { (given, variable) };
        let read = self.address_of(&call.arguments[index]).filter(|_| !widened);
        Passed { code: code.converted(ty), ty, read, variable }
    }

    fn address_of(&self, expr: &Expr<R>) -> Option<Address> {
        if let Expr::Read(name) = expr { Some((self.locate)(name).address) } else { None }
    }
}

impl Code {
    fn ty(&self) -> Type {
        let Code::Scalar(ty, _) = self else { ill_typed() };
        *ty
    }

    fn converted(self, ty: Type) -> Code {
        match (self, ty) {
            (Code::Scalar(Type::Int, mut code), Type::Float) => {
                match &mut code[..] {
                    [
                        Instruction {
                            operation: Operation::Load,
                            source: Source::Constant(it),
                            ..
                        },
                    ] => {
                        *it = bits(*it as f64);
                    }
                    _ => code.push(infallible(Operation::Widen, Source::Constant(0))),
                }
                Code::Scalar(ty, code)
            }
            (same, _) => same,
        }
    }

    fn into_instructions(self) -> Vec<Instruction> {
        let Code::Scalar(_, code) = self else { ill_typed() };
        code
    }

    fn into_source(self) -> Source {
        let mut code = self.into_instructions();
        match code[..] {
            [Instruction { operation: Operation::Load, .. }] => code.remove(0).source,
            _ => Source::Nested(code.into()),
        }
    }
}

fn infallible(operation: Operation, source: Source) -> Instruction {
    Instruction { operation, source, position: Site::NOWHERE.0 }
}

fn load(source: Source) -> Vec<Instruction> {
    vec![infallible(Operation::Load, source)]
}

fn skip(operation: Operation, skipped: &[Instruction]) -> Instruction {
    infallible(operation, Source::Constant(skipped.len() as i64))
}

/// Runs `then` unless the condition has this value, which then stays in the accumulator.
fn unless(
    mut condition: Vec<Instruction>,
    truth: bool,
    then: Vec<Instruction>,
) -> Vec<Instruction> {
    condition.push(skip(Operation::SkipIf(truth), &then));
    condition.extend(then);
    condition
}

fn literal(value: &Value) -> (Code, Type) {
    let (ty, constant) = match value {
        Value::Int(number) => (Type::Int, *number),
        Value::Float(number) => (Type::Float, bits(number.0)),
        Value::Bool(truth) => (Type::Bool, i64::from(*truth)),
        Value::String(_) => return (Code::Constant(Slot::from(value)), Type::String),
        Value::Opaque(_) => ill_typed(),
    };
    (Code::Scalar(ty, load(Source::Constant(constant))), ty)
}

fn read(Operand { address, ty, .. }: Operand) -> (Code, Type) {
    let code = match ty {
        Type::Int => Code::Scalar(ty, load(Source::Int(address))),
        Type::Float | Type::Bool => Code::Scalar(ty, load(Source::Scalar(address))),
        Type::String | Type::Extern(_) => Code::Read(address),
    };
    (code, ty)
}

/// The result has the type of the operands, once an `int` beside a `float` has been widened.
fn arithmetic(
    on_ints: Operation,
    on_floats: Option<RealOperation>,
    [left, right]: [Code; 2],
    position: Position,
) -> Code {
    let (ty, operation) = match on_floats {
        Some(real) if [left.ty(), right.ty()].contains(&Type::Float) => {
            (Type::Float, Operation::Real(real))
        }
        _ => (left.ty(), on_ints),
    };
    let mut code = left.converted(ty).into_instructions();
    code.push(Instruction { operation, source: right.converted(ty).into_source(), position });
    Code::Scalar(ty, code)
}

fn comparison(accepts: [bool; 4], operands: [Code; 2]) -> Code {
    let accepts = Accepts(accepts);
    if !matches!(operands[0], Code::Scalar(..)) {
        return Code::Scalar(Type::Bool, load(Source::CompareTexts(accepts, Box::new(operands))));
    }
    let (on_ints, on_floats) = (Operation::Compare(accepts), RealOperation::Compare(accepts));
    let mut code =
        arithmetic(on_ints, Some(on_floats), operands, Site::NOWHERE.0).into_instructions();
    if let Some((address, Operation::Compare(_))) = on_variable(&code) {
        code.remove(0);
        code[0].operation = Operation::Bound(accepts, address);
    }
    Code::Scalar(Type::Bool, code)
}

/// The variable and the operation, if the code is one operation on an `int` variable, with an
/// operand that cannot change it.
fn on_variable(code: &[Instruction]) -> Option<(Address, Operation)> {
    match *code {
        [
            Instruction { operation: Operation::Load, source: Source::Int(address), .. },
            Instruction { operation, source: Source::Constant(_) | Source::Int(_), .. },
        ] => Some((address, operation)),
        _ => None,
    }
}

fn pure_call(function: Builtin, arguments: Vec<Passed>, position: Position) -> Code {
    let (on_ints, on_floats) = match function {
        Builtin::Abs => (Operation::Abs, RealOperation::Abs),
        Builtin::Min => (Operation::Min, RealOperation::Min),
        _ => (Operation::Max, RealOperation::Max),
    };
    // `abs` has no use for a second operand.
    let mut codes = arguments.into_iter().map(|argument| argument.code);
    let operands = [(); 2].map(|()| codes.next().unwrap_or_else(|| literal(&Value::Int(0)).0));
    arithmetic(on_ints, Some(on_floats), operands, position)
}

fn assignment(target: Address, value: Code) -> Vec<Instruction> {
    let Code::Scalar(ty, mut code) = value else {
        return load(Source::Assign(target, Box::new(value)));
    };
    if matches!(on_variable(&code), Some((address, Operation::Add)) if address == target) {
        code.remove(0);
        code[0].operation = Operation::Increase(target);
        return code;
    }
    let store = match ty {
        Type::Int => Operation::StoreInt(target),
        Type::Float => Operation::StoreFloat(target),
        _ => Operation::StoreBool(target),
    };
    code.push(infallible(store, Source::Constant(0)));
    code
}
