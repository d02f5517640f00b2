//! What selection has in common for the Mandrill machines of 2025 and 2026, whose `eval` is the same.

use toolkit_formats::mandrill::Operator;
use toolkit_ir::{ExprId, Exprs, Op, Type};

use crate::select::{is_integer_zero, without_zero_test};

/// The operator that computes an operation from two operands on the stack. A `bool` is 0 or 1, and
/// for a negation the first operand is a 0.
pub fn operator_for(op: Op) -> Option<Operator> {
    Some(match op.wrapping() {
        Op::Add => Operator::Add,
        Op::Sub | Op::Neg => Operator::Sub,
        Op::Mul | Op::And => Operator::Mul,
        Op::Div => Operator::Div,
        Op::Rem => Operator::Rem,
        Op::Eq => Operator::Eq,
        Op::Ne => Operator::Ne,
        Op::Lt => Operator::Lt,
        Op::Le => Operator::Le,
        Op::Gt => Operator::Gt,
        Op::Ge => Operator::Ge,
        _ => return None,
    })
}

/// The conditional jump takes any integer but 0 as true, and has a target for each outcome. So this
/// strips conversions and tests for zero from a condition, and swaps the targets for each negation.
pub fn plain_condition<T>(exprs: &Exprs, mut condition: ExprId, targets: &mut [T; 2]) -> ExprId {
    loop {
        condition = without_zero_test(exprs, condition);
        while let Some((Op::ToI64 | Op::ToI32, &[inner])) = exprs.as_op(condition)
            && exprs.ty(inner) != Type::I64
        {
            condition = inner;
        }
        condition = match exprs.as_op(condition) {
            Some((Op::Not, &[opposite])) => opposite,
            Some((Op::Eq, &[value, zero])) if is_integer_zero(exprs, zero) => value,
            _ => return condition,
        };
        targets.reverse();
    }
}

/// For an instruction that keeps only 32 bits by itself: the tree without its own narrowing.
pub fn without_narrowing(exprs: &Exprs, id: ExprId) -> ExprId {
    match exprs.as_op(id) {
        Some((Op::ToI32, &[wide])) => wide,
        _ => id,
    }
}
