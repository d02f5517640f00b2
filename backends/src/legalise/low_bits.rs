//! Narrowing: does 64-bit arithmetic in 32 bits wherever that gives the same result, so that a
//! machine without `i64` calls fewer routines.
//!
//! ```text
//! x = i32(i64(a) * i64(b) + 1L)       =>      x = a * b + 1
//! i64(a) < 10L                        =>      a < 10
//! ```
//!
//! The first is safe because the low 32 bits of a sum or a product depend only on those of its
//! operands. The second is safe because both operands are 32-bit numbers already.

use toolkit_ir::{ExprId, Exprs, Function, Op, Type, Value};

pub fn run(function: &mut Function) {
    function.rewrite(|exprs, id| narrower(exprs, id).unwrap_or(id));
}

fn narrower(exprs: &mut Exprs, id: ExprId) -> Option<ExprId> {
    match exprs.as_op(id)? {
        (Op::ToI32, &[wide]) if exprs.ty(wide) == Type::I64 => low_half(exprs, wide),
        (op, &[a, b]) if exprs.ty(a) == Type::I64 && fits(exprs, a) && fits(exprs, b) => {
            // Only the minimum divided by -1 has a quotient that needs 33 bits.
            let op = if op.is_comparison() || op == Op::Rem {
                op
            } else if op.is_quotient() && exprs.is_safe_divisor(b) {
                Op::Div
            } else {
                return None;
            };
            let narrow = on_low_halves(exprs, op, &[a, b]);
            Some(if op.is_comparison() { narrow } else { exprs.op(Op::ToI64, &[narrow]) })
        }
        _ => None,
    }
}

/// Whether a 64-bit value is plainly a widened 32-bit one.
fn fits(exprs: &Exprs, id: ExprId) -> bool {
    match exprs.as_op(id) {
        Some((Op::ToI64, &[narrow])) => !exprs.ty(narrow).is_float(),
        _ => exprs.as_const(id).is_some_and(|value: Value| value.fit(Type::I32) == value),
    }
}

/// The low 32 bits of a tree, if they can be had without computing the rest.
fn low_half(exprs: &mut Exprs, id: ExprId) -> Option<ExprId> {
    if let Some(value) = exprs.as_const(id) {
        return Some(exprs.constant(Type::I32, value));
    }
    let (op, operands) = exprs.as_op(id)?;
    let operands = operands.to_vec();
    match (op, &operands[..]) {
        (Op::ToI64, &[narrow]) if exprs.ty(narrow) == Type::I32 => Some(narrow),
        (Op::ToI64, &[narrow]) if exprs.ty(narrow) == Type::Bool => {
            Some(exprs.op(Op::ToI32, &[narrow]))
        }
        (Op::Add | Op::Sub | Op::Mul | Op::Neg, _) => Some(on_low_halves(exprs, op, &operands)),
        (Op::Div, &[a, b]) if fits(exprs, a) && fits(exprs, b) => {
            Some(on_low_halves(exprs, op, &operands))
        }
        _ => None,
    }
}

fn on_low_halves(exprs: &mut Exprs, op: Op, operands: &[ExprId]) -> ExprId {
    let mut halves = Vec::new();
    for &wide in operands {
        halves.push(low_half(exprs, wide).unwrap_or_else(|| exprs.op(Op::ToI32, &[wide])));
    }
    exprs.op(op, &halves)
}
