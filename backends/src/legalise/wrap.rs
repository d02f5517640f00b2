//! Integer promotion: does 32-bit arithmetic on a machine that has only 64-bit arithmetic.
//!
//! ```text
//! x = a * b + 1       =>      x = i32(i64(a) * i64(b) + 1L)
//! ```
//!
//! The machine holds an `i32` as the same 64-bit number, so widening is free, but narrowing takes
//! instructions. The low 32 bits of a sum or a product depend only on those of its operands, so a
//! whole tree of them is narrowed once, at its root. A division or a comparison looks at all the
//! bits, so its operands are narrowed first. `add_fits` and its like need no narrowing at all.

use toolkit_ir::{ExprId, Exprs, Module, Op, Type};

use super::context::Context;

pub fn run(module: &mut Module, _: &mut Context) {
    for function in &mut module.functions {
        if function.exprs.has_type(|ty| ty == Type::I32) {
            function.map_roots(|exprs, root, _| exact(exprs, root));
        }
    }
}

/// The node's operation, if its result in 64 bits may not fit in 32.
fn overflowing(exprs: &Exprs, id: ExprId) -> Option<Op> {
    if exprs.ty(id) != Type::I32 {
        return None;
    }
    match exprs.as_op(id)? {
        (op @ (Op::Add | Op::Sub | Op::Mul | Op::Neg), _) => Some(op),
        // The minimum divided by -1.
        (Op::Div, &[_, divisor]) if !exprs.is_safe_divisor(divisor) => Some(Op::Div),
        _ => None,
    }
}

/// A tree with the type and the value that `id` has.
fn exact(exprs: &mut Exprs, id: ExprId) -> ExprId {
    if overflowing(exprs, id).is_none() {
        return exprs.map_operands(id, exact);
    }
    let wide = right_in_low_bits(exprs, id);
    exprs.op(Op::ToI32, &[wide])
}

/// An `i64` whose low 32 bits are the value of `id`.
fn right_in_low_bits(exprs: &mut Exprs, id: ExprId) -> ExprId {
    let Some(op) = overflowing(exprs, id) else { return widened(exprs, id) };
    let mut operands = exprs.operands(id).to_vec();
    for operand in &mut operands {
        *operand = if op == Op::Div {
            widened(exprs, *operand)
        } else {
            right_in_low_bits(exprs, *operand)
        };
    }
    exprs.op(op, &operands)
}

/// An `i64` with the value of `id`.
fn widened(exprs: &mut Exprs, id: ExprId) -> ExprId {
    let narrow = exact(exprs, id);
    match exprs.as_const(narrow) {
        Some(value) => exprs.i64(value.0),
        None => exprs.op(Op::ToI64, &[narrow]),
    }
}
