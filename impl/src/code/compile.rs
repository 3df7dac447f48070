//! From the model's expressions to typed trees.

use super::slot::ill_typed;
use super::tree::{Accepts, Arithmetic, Call, Code, Instruction, Int, Passed, Real, Test};
use super::{Address, Slot};
use crate::bits::Bits;
use rvmt_spec::id::Id;
use rvmt_spec::model::{
    self, BinaryOp, Builtin, Callee, Expr, Position, Statement, Type, UnaryOp, Value,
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
    pub effects: Effects,
}

impl<'a, R> Compiler<'a, R> {
    pub fn new(system: &'a System, locate: &'a dyn Fn(&R) -> Operand) -> Self {
        Compiler { system, locate, in_guard: false, effects: Effects::default() }
    }

    /// A condition that changes no variable.
    pub fn guard(&mut self, guard: &Expr<R>) -> Test {
        self.in_guard = true;
        let test = self.expression(guard).0.into_test();
        self.in_guard = false;
        test
    }

    /// There is none if it is absent or plainly true.
    pub fn optional_guard(&mut self, guard: &Option<Expr<R>>) -> Option<Test> {
        guard.as_ref().map(|guard| self.guard(guard)).filter(|test| !test.is_true())
    }

    pub fn action(&mut self, action: &[Statement<R>]) -> Vec<Instruction> {
        action.iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&mut self, statement: &Statement<R>) -> Instruction {
        match statement {
            Statement::Assign(name, expr) => {
                let Operand { address, ty, .. } = (self.locate)(name);
                self.effects.assigns.insert(address.index());
                assignment(address, self.expression(expr).0.converted(ty))
            }
            Statement::Call(call) => Instruction::Evaluate(self.call(call).0),
            Statement::If(condition, then, otherwise) => {
                let condition = self.expression(condition).0.into_test();
                Instruction::If(condition, self.action(then), self.action(otherwise))
            }
        }
    }

    fn expression(&mut self, expr: &Expr<R>) -> (Code, Type) {
        match expr {
            Expr::Literal(value) => literal(value),
            Expr::Constant(constant) => literal(&self.system.constants[*constant]),
            Expr::Read(name) => read((self.locate)(name)),
            Expr::Unary(op, operand, site) => {
                self.effects.may_fail |= *op == UnaryOp::Negate;
                let (operand, ty) = self.expression(operand);
                (unary(*op, operand, site.0), ty)
            }
            Expr::Binary(op, left, right, site) => {
                let operands = [self.expression(left).0, self.expression(right).0];
                self.binary(*op, operands, site.0)
            }
            Expr::Call(call) => {
                let (code, ty) = self.call(call);
                (code, ty.unwrap_or_else(|| ill_typed()))
            }
        }
    }

    fn binary(&mut self, op: BinaryOp, operands: [Code; 2], position: Position) -> (Code, Type) {
        let mut checked = |op, operands| {
            self.effects.may_fail = true;
            arithmetic(op, operands, position)
        };
        let test = match op {
            BinaryOp::Add => return checked(Arithmetic::Add, operands),
            BinaryOp::Subtract => return checked(Arithmetic::Subtract, operands),
            BinaryOp::Multiply => return checked(Arithmetic::Multiply, operands),
            BinaryOp::Divide => return checked(Arithmetic::Divide, operands),
            BinaryOp::Remainder => return checked(Arithmetic::Remainder, operands),
            BinaryOp::BitAnd => return arithmetic(Arithmetic::And, operands, position),
            BinaryOp::BitOr => return arithmetic(Arithmetic::Or, operands, position),
            BinaryOp::BitXor => return arithmetic(Arithmetic::Xor, operands, position),
            BinaryOp::And => match operands.map(Code::into_test) {
                [Test::All(chain), last] => Test::All(pushed(chain, last)),
                pair => Test::All(pair.into()),
            },
            BinaryOp::Or => match operands.map(Code::into_test) {
                [Test::Any(chain), last] => Test::Any(pushed(chain, last)),
                pair => Test::Any(pair.into()),
            },
            BinaryOp::Less => comparison([true, false, false, false], operands),
            BinaryOp::LessOrEqual => comparison([true, true, false, false], operands),
            BinaryOp::Equal => comparison([false, true, false, false], operands),
            BinaryOp::NotEqual => comparison([true, false, true, true], operands),
            BinaryOp::GreaterOrEqual => comparison([false, true, true, false], operands),
            BinaryOp::Greater => comparison([false, false, true, false], operands),
        };
        (Code::Test(test), Type::Bool)
    }

    fn call(&mut self, call: &model::Call<R>) -> (Code, Option<Type>) {
        let builtin = self.system.model.builtin(call.callee);
        let position = call.site.0;
        let arguments: Vec<_> =
            (0..call.arguments.len()).map(|index| self.argument(call, index)).collect();
        let result = match call.callee {
            Callee::Declared(function) => self.system.model.functions[function].result,
            Callee::Builtin(builtin) => (builtin == Builtin::Rand).then_some(Type::Int),
        };
        if let Some(pure @ (Builtin::Abs | Builtin::Min | Builtin::Max)) = builtin {
            self.effects.may_fail |= pure == Builtin::Abs;
            let (code, natural) = pure_call(pure, arguments, position);
            let ty = result.unwrap_or(natural);
            return (code.converted(ty), Some(ty));
        }
        let is_input = match builtin {
            None | Some(Builtin::Rand) => true,
            Some(Builtin::Printf) => {
                result.is_some() || !matches!(call.arguments[0], Expr::Literal(_))
            }
            Some(_) => false,
        };
        self.effects.has_inputs |= is_input;
        self.effects.may_fail |= is_input;
        self.effects.burns |= builtin == Some(Builtin::Burn);
        self.effects.calls_host |= builtin.is_none();
        self.effects.sleeps |= matches!(builtin, Some(Builtin::Sleep | Builtin::Usleep));
        let call = Box::new(Call { callee: call.callee, arguments, result, is_input, position });
        let code = match result {
            Some(Type::Int) => Code::Int(Int::Call(call)),
            Some(Type::Float) => Code::Real(Real::Call(call)),
            Some(Type::Bool) => Code::Test(Test::Call(call)),
            _ => Code::Call(call),
        };
        (code, result)
    }

    fn argument(&mut self, call: &model::Call<R>, index: usize) -> Passed {
        let (code, given) = self.expression(&call.arguments[index]);
        let Callee::Declared(function) = call.callee else {
            return Passed { code, ty: given, variable: None };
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
        Passed { code: code.converted(ty), ty, variable }
    }
}

impl Code {
    fn converted(self, ty: Type) -> Code {
        if ty == Type::Float { Code::Real(self.into_real()) } else { self }
    }

    fn into_real(self) -> Real {
        match self {
            Code::Real(real) => real,
            Code::Int(int) => Real::Widen(Box::new(int)),
            _ => ill_typed(),
        }
    }

    fn into_test(self) -> Test {
        let Code::Test(test) = self else { ill_typed() };
        test
    }
}

fn literal(value: &Value) -> (Code, Type) {
    match value {
        Value::Int(number) => (Code::Int(Int::Constant(*number)), Type::Int),
        Value::Float(number) => (Code::Real(Real::Constant(number.0)), Type::Float),
        Value::Bool(truth) => (Code::Test(Test::Constant(*truth)), Type::Bool),
        Value::String(_) => (Code::Constant(Slot::from(value)), Type::String),
        Value::Opaque(_) => ill_typed(),
    }
}

fn read(Operand { address, ty, .. }: Operand) -> (Code, Type) {
    let code = match ty {
        Type::Int => Code::Int(Int::Read(address)),
        Type::Float => Code::Real(Real::Read(address)),
        Type::Bool => Code::Test(Test::Read(address)),
        Type::String | Type::Extern(_) => Code::Read(address),
    };
    (code, ty)
}

fn unary(op: UnaryOp, operand: Code, position: Position) -> Code {
    let with_minus_one =
        |op, operand| arithmetic(op, [operand, Code::Int(Int::Constant(-1))], position).0;
    match op {
        UnaryOp::Negate => with_minus_one(Arithmetic::Multiply, operand),
        UnaryOp::Complement => with_minus_one(Arithmetic::Xor, operand),
        UnaryOp::Not => Code::Test(Test::Not(Box::new(operand.into_test()))),
    }
}

fn arithmetic(op: Arithmetic, operands: [Code; 2], position: Position) -> (Code, Type) {
    match operands {
        [Code::Int(left), Code::Int(right)] => {
            let (first, mut links) = match left {
                Int::Chain(first, links) => (first, links),
                other => (Box::new(other), Vec::new()),
            };
            links.push((op, right, position));
            (Code::Int(Int::Chain(first, links)), Type::Int)
        }
        mixed => (
            Code::Real(Real::Binary(op, Box::new(mixed.map(Code::into_real)), position)),
            Type::Float,
        ),
    }
}

fn comparison(accepts: [bool; 4], operands: [Code; 2]) -> Test {
    let accepts = Accepts(accepts);
    match operands {
        [Code::Int(Int::Read(address)), Code::Int(Int::Constant(bound))] => {
            Test::Bound(accepts, address, bound)
        }
        [Code::Int(left), Code::Int(right)] => Test::Ints(accepts, Box::new([left, right])),
        numbers @ [Code::Int(_) | Code::Real(_), _] => {
            Test::Others(accepts, Box::new(numbers.map(|code| code.converted(Type::Float))))
        }
        others => Test::Others(accepts, Box::new(others)),
    }
}

fn pure_call(function: Builtin, arguments: Vec<Passed>, position: Position) -> (Code, Type) {
    let mut operands = arguments.into_iter().map(|argument| argument.code);
    match (function, operands.next(), operands.next()) {
        (Builtin::Abs, Some(Code::Int(operand)), _) => {
            (Code::Int(Int::Abs(Box::new(operand), position)), Type::Int)
        }
        (Builtin::Abs, Some(Code::Real(operand)), _) => {
            (Code::Real(Real::Abs(Box::new(operand), position)), Type::Float)
        }
        (Builtin::Min, Some(first), Some(second)) => {
            arithmetic(Arithmetic::Min, [first, second], position)
        }
        (Builtin::Max, Some(first), Some(second)) => {
            arithmetic(Arithmetic::Max, [first, second], position)
        }
        _ => ill_typed(),
    }
}

fn assignment(target: Address, value: Code) -> Instruction {
    let Code::Int(value) = value else { return Instruction::Set(target, value) };
    if let Int::Chain(first, links) = &value
        && let (&Int::Read(source), &[(Arithmetic::Add, Int::Constant(amount), position)]) =
            (&**first, &links[..])
        && source == target
    {
        return Instruction::Increase(target, amount, position);
    }
    Instruction::SetInt(target, value)
}

fn pushed(mut chain: Vec<Test>, last: Test) -> Vec<Test> {
    chain.push(last);
    chain
}
