//! Recognises a remainder by a power of two, which is only the dividend's low bits unless its sign
//! matters. C0 has no `%`, so the spelling `x - x / 8 * 8` counts too.

use crate::{ExprId, Exprs, Op, Value};

/// A dividend, and the bits of it that a remainder keeps.
pub type LowBits = (ExprId, i64);

pub fn remainder(exprs: &Exprs, id: ExprId) -> Option<LowBits> {
    match exprs.as_op(id)? {
        (Op::Rem, &[dividend, divisor]) => Some((dividend, bits_below(exprs, divisor)?)),
        (Op::Sub | Op::SubFits, &[dividend, rounded]) => rounded_off(exprs, dividend, rounded),
        _ => None,
    }
}

/// The bits that must all be zero for `a` to equal `b`, if that is what comparing them asks.
pub fn divisibility(exprs: &Exprs, a: ExprId, b: ExprId) -> Option<LowBits> {
    match exprs.as_const(b) {
        Some(Value::ZERO) => remainder(exprs, a),
        _ => rounded_off(exprs, a, b).or_else(|| rounded_off(exprs, b, a)),
    }
}

/// Matches `rounded` against `dividend / power * power`.
fn rounded_off(exprs: &Exprs, dividend: ExprId, rounded: ExprId) -> Option<LowBits> {
    let (Op::Mul | Op::MulFits, &[quotient, factor]) = exprs.as_op(rounded)? else { return None };
    let (Op::Div, &[again, divisor]) = exprs.as_op(quotient)? else { return None };
    let bits = bits_below(exprs, divisor)?;
    (exprs.is_same_value(factor, divisor) && exprs.is_same_value(dividend, again))
        .then_some((dividend, bits))
}

fn bits_below(exprs: &Exprs, power: ExprId) -> Option<i64> {
    let Value(power) = exprs.as_const(power).filter(|_| exprs.ty(power).is_integer())?;
    (power > 1 && power.count_ones() == 1).then(|| power - 1)
}
