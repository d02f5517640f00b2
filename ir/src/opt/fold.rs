//! Constant folding and algebraic simplification, one node at a time.
//!
//! ```text
//! 6 * 7           =>      42
//! 1 * x + 0       =>      x
//! 2 + (x + 1)     =>      x + 3
//! !(a < b)        =>      a >= b
//! ```
//!
//! This is no pass of its own: others call it as they rebuild a tree from the leaves up. A constant
//! operand is first moved to the right, so that each rule has one form to look for.
//!
//! Constants are computed by the code that the evaluator uses, so the two cannot disagree. An
//! operation that would fault is left to do so at run time, and `x * 0` is `0` only if evaluating
//! `x` has no effect. Floats get almost no algebra: NaN and signed zero break nearly every
//! identity.

use crate::expr::Exprs;
use crate::ids::ExprId;
use crate::op::Op;
use crate::types::{Type, Value};

/// Simplifies a node whose operands are already simplified.
pub fn fold(exprs: &mut Exprs, id: ExprId) -> ExprId {
    let simpler = match exprs.as_op(id) {
        Some((op, &[a])) => constant(exprs, id, op, a, a).or_else(|| unary(exprs, op, a)),
        Some((op, &[a, b])) => constant(exprs, id, op, a, b).or_else(|| binary(exprs, op, a, b)),
        _ => None,
    };
    simpler.unwrap_or(id)
}

/// Computes the node `id` if its operands are constants. A unary one passes its operand twice.
fn constant(exprs: &mut Exprs, id: ExprId, op: Op, a: ExprId, b: ExprId) -> Option<ExprId> {
    match op.apply(exprs.ty(a), exprs.as_const(a)?, exprs.as_const(b)?)? {
        Ok(value) => Some(exprs.constant(exprs.ty(id), value)),
        Err(_fault) => None,
    }
}

/// Makes a node, and simplifies it in turn.
fn build(exprs: &mut Exprs, op: Op, operands: &[ExprId]) -> ExprId {
    let id = exprs.op(op, operands);
    fold(exprs, id)
}

/// An operation that undoes, or can merge with, the one beneath it.
fn unary(exprs: &mut Exprs, op: Op, operand: ExprId) -> Option<ExprId> {
    let (inner, operands) = exprs.as_op(operand)?;
    let (a, b) = (*operands.first()?, *operands.last()?);
    match (op, inner, exprs.ty(a)) {
        (Op::Not, Op::Not, _) | (Op::Neg, Op::Neg, _) => Some(a),
        (Op::ToI32, Op::ToI64, Type::I32) | (Op::ToF32, Op::ToF64, Type::F32) => Some(a),
        (Op::ToI32, Op::ToI64, Type::Bool) | (Op::ToI64, Op::ToI32, Type::Bool) => {
            Some(exprs.op(op, &[a]))
        }
        (Op::Not, _, ty) if !ty.is_float() => Some(build(exprs, inner.negated()?, &[a, b])),
        _ => None,
    }
}

/// Identities with one constant operand, in which `true` is 1 and `false` is 0.
fn binary(exprs: &mut Exprs, op: Op, a: ExprId, b: ExprId) -> Option<ExprId> {
    let ty = exprs.ty(a);
    if ty.is_float() {
        return None;
    }
    let Some(Value(constant)) = exprs.as_const(b) else {
        let is_constant_first = exprs.as_const(a).is_some();
        return if is_constant_first { Some(build(exprs, op.mirrored()?, &[b, a])) } else { None };
    };
    let can_drop = exprs.effects(a).is_read_only();
    match (op.wrapping(), constant) {
        (Op::Add | Op::Sub | Op::Or, 0) | (Op::Mul | Op::Div | Op::And, 1) => Some(a),
        (Op::Mul | Op::And, 0) | (Op::Or, 1) if can_drop => Some(b),
        (Op::Rem, 1) if can_drop => Some(exprs.constant(ty, Value::ZERO)),
        // The rules for division differ only at divisors 0 and -1.
        (Op::DivOrFault | Op::DivMinusOne, _) if exprs.is_safe_divisor(b) => {
            Some(build(exprs, Op::Div, &[a, b]))
        }
        (Op::RemOrFault, _) if exprs.is_safe_divisor(b) => Some(build(exprs, Op::Rem, &[a, b])),
        (Op::Eq | Op::Ne, _) => equality(exprs, op, a, constant),
        _ => reassociate(exprs, op, a, constant),
    }
}

/// A test of a `bool`, widened or not, against 0 or 1 is that `bool` or its opposite.
fn equality(exprs: &mut Exprs, op: Op, a: ExprId, constant: i64) -> Option<ExprId> {
    let truth = match exprs.as_op(a) {
        Some((Op::ToI32 | Op::ToI64, &[inner])) => inner,
        _ => a,
    };
    if exprs.ty(truth) != Type::Bool || !(0..=1).contains(&constant) {
        return None;
    }
    let asks_if_true = (op == Op::Eq) == (constant == 1);
    Some(if asks_if_true { truth } else { build(exprs, Op::Not, &[truth]) })
}

/// `(x + 1) + 2` is `x + 3`, and likewise for products, because both wrap.
fn reassociate(exprs: &mut Exprs, op: Op, a: ExprId, outer: i64) -> Option<ExprId> {
    let (inner_op, &[x, inner]) = exprs.as_op(a)? else { return None };
    let Value(inner) = exprs.as_const(inner)?;
    let combined = match (inner_op, op) {
        (Op::Add, Op::Add) | (Op::Sub, Op::Sub) => inner.wrapping_add(outer),
        (Op::Add, Op::Sub) | (Op::Sub, Op::Add) => inner.wrapping_sub(outer),
        (Op::Mul, Op::Mul) => inner.wrapping_mul(outer),
        _ => return None,
    };
    let combined = exprs.constant(exprs.ty(x), Value(combined));
    Some(build(exprs, inner_op, &[x, combined]))
}
