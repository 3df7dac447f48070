//! `abs`, `min` and `max` as statements. Plain BIP has no such functions, and declaring them could
//! change which function the model's own calls reach.

use super::draft::{Action, Draft, binary, not, read, set, when};
use rvmt_spec::model::{
    AtomRef, BinaryOp, Builtin, Call, Callee, Expr, Site, Type, UnaryOp, Value,
};

/// An expression with the same value, once the statements that this appends to `before` have run.
/// It comes with whether it is a float, if it is a number.
pub(super) fn without_calls(
    expr: Expr<AtomRef>,
    draft: &mut Draft,
    before: &mut Action,
) -> (Expr<AtomRef>, bool) {
    match expr {
        Expr::Literal(Value::Float(_)) => (expr, true),
        Expr::Read(AtomRef::Variable(id)) => (expr, draft.atom.variables[id].ty == Type::Float),
        Expr::Literal(_) | Expr::Read(_) | Expr::Constant(_) => (expr, false),
        Expr::Unary(op, operand, site) => {
            let (operand, is_float) = without_calls(*operand, draft, before);
            (Expr::Unary(op, Box::new(operand), site), is_float)
        }
        Expr::Binary(op, left, right, _) => {
            let (left, left_is_float) = without_calls(*left, draft, before);
            let mut for_right = Action::new();
            let (right, right_is_float) = without_calls(*right, draft, &mut for_right);
            // The second operand of `&&` and `||` must not fail when it is not needed.
            match op {
                _ if for_right.is_empty() => {}
                BinaryOp::And => before.push(when(left.clone(), for_right)),
                BinaryOp::Or => before.push(when(not(left.clone()), for_right)),
                _ => before.extend(for_right),
            }
            (binary(op, left, right), left_is_float || right_is_float)
        }
        Expr::Call(call) => compute(call, draft, before),
    }
}

fn compute(call: Call<AtomRef>, draft: &mut Draft, before: &mut Action) -> (Expr<AtomRef>, bool) {
    let Callee::Builtin(builtin) = call.callee else {
        unreachable!("an event calls no declared function")
    };
    let plain = call.arguments.into_iter().map(|argument| without_calls(argument, draft, before));
    let (arguments, floats): (Vec<_>, Vec<_>) = plain.unzip();
    let is_float = floats.contains(&true);
    let name = format!("{}_value", builtin.name());
    let result = draft.zeroed(&name, if is_float { Type::Float } else { Type::Int });
    // abs(a) is max(a, -a).
    let negated = || Expr::Unary(UnaryOp::Negate, Box::new(read(result)), Site::NOWHERE);
    let other = arguments.get(1).cloned().unwrap_or_else(negated);
    let replaces = if builtin == Builtin::Min { BinaryOp::Less } else { BinaryOp::Greater };
    before.push(set(result, arguments[0].clone()));
    before.push(when(binary(replaces, other.clone(), read(result)), vec![set(result, other)]));
    (read(result), is_float)
}
