//! Rewrites conditions for a log of events, so that a test on a missing key does not hold.
//!
//! `x < 5` becomes `given(x) && x < 5`. A value of the wrong type stays an error.

use super::scope::LogScope;
use crate::bip::operators::{is_comparison, is_logical};
use itertools::Itertools;
use rvmt_spec::id::VarId;
use rvmt_spec::id::with_ids;
use rvmt_spec::model::{BinaryOp, Expr, Site, UnaryOp};
use rvmt_spec::monitor::{AnyProperty, Logic};

type Condition = Expr<VarId>;

/// An invariant also holds on a record that has none of its keys, unless it asks about absence.
pub(super) fn allow_missing_keys(property: &mut AnyProperty<VarId>, scope: &mut LogScope) {
    let logic = property.logic.unbounded();
    for (id, event) in with_ids(&mut property.events) {
        let reads: Vec<VarId> = event.condition.reads().copied().collect();
        event.condition = guarded(&event.condition, scope);
        if logic == Some(&Logic::invariant(id))
            && !reads.iter().any(|&input| scope.inputs[input].is_about_absence())
            && let Some(any) = given(BinaryOp::Or, reads, scope)
        {
            event.condition = join(BinaryOp::Or, not(any), event.condition.clone());
        }
    }
}

fn guarded(condition: &Condition, scope: &mut LogScope) -> Condition {
    let (test, is_negative) = match condition {
        Expr::Unary(UnaryOp::Not, a, _) => return not(guarded(a, scope)),
        Expr::Binary(op, a, b, _) if is_logical(*op) => {
            return join(*op, guarded(a, scope), guarded(b, scope));
        }
        Expr::Binary(op, ..) => (condition, *op == BinaryOp::NotEqual),
        _ => (condition, false),
    };
    let mut reads = Vec::new();
    let test = match test {
        Expr::Binary(op, a, b, _) if is_comparison(*op) => {
            join(*op, operand(a, &mut reads, scope), operand(b, &mut reads, scope))
        }
        _ => {
            reads.extend(test.reads());
            test.clone()
        }
    };
    reads.retain(|&input| !scope.inputs[input].is_about_absence());
    match given(BinaryOp::And, reads, scope) {
        Some(all) if is_negative => join(BinaryOp::Or, not(all), test),
        Some(all) => join(BinaryOp::And, all, test),
        None => test,
    }
}

/// An operand that is a test itself has its own guard. What any other reads is added to `reads`.
fn operand(operand: &Condition, reads: &mut Vec<VarId>, scope: &mut LogScope) -> Condition {
    match operand {
        Expr::Unary(UnaryOp::Not, ..) => guarded(operand, scope),
        Expr::Binary(op, ..) if is_logical(*op) || is_comparison(*op) => guarded(operand, scope),
        _ => {
            reads.extend(operand.reads());
            operand.clone()
        }
    }
}

/// Whether all or any of some inputs are given. The tree is balanced, since they may be many.
fn given(op: BinaryOp, inputs: Vec<VarId>, scope: &mut LogScope) -> Option<Condition> {
    let each = inputs.into_iter().sorted().dedup().map(|input| Expr::Read(scope.given(input)));
    each.tree_reduce(|a, b| join(op, a, b))
}

fn join(op: BinaryOp, a: Condition, b: Condition) -> Condition {
    Expr::Binary(op, Box::new(a), Box::new(b), Site::NOWHERE)
}

fn not(a: Condition) -> Condition {
    Expr::Unary(UnaryOp::Not, Box::new(a), Site::NOWHERE)
}
