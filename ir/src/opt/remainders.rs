//! Recognises a remainder by a power of two, for the strength reduction in `ranges`.
//!
//! `x % 8` is the low three bits of `x`, unless `x` is negative and the sign matters. A language
//! without `%` spells it `x - x / 8 * 8`, so that counts too.

use crate::expr::Exprs;
use crate::ids::ExprId;
use crate::op::Op;
use crate::types::Value;

/// The bits of a dividend that a remainder keeps.
pub struct LowBits {
    pub dividend: ExprId,
    /// One less than the divisor.
    pub mask: i64,
}

/// Matches `x % 8` and `x - x / 8 * 8`.
pub fn remainder(exprs: &Exprs, id: ExprId) -> Option<LowBits> {
    match exprs.as_op(id)? {
        (Op::Rem, &[dividend, divisor]) => {
            Some(LowBits { dividend, mask: mask_for(exprs, divisor)? })
        }
        (Op::Sub | Op::SubFits, &[dividend, rounded]) => rounded_off(exprs, dividend, rounded),
        _ => None,
    }
}

/// Matches the two sides of `x % 8 == 0` and of `x == x / 8 * 8`, which are equal exactly if the
/// low bits are all zero.
pub fn divisibility(exprs: &Exprs, a: ExprId, b: ExprId) -> Option<LowBits> {
    match exprs.as_const(b) {
        Some(Value::ZERO) => remainder(exprs, a),
        _ => rounded_off(exprs, a, b).or_else(|| rounded_off(exprs, b, a)),
    }
}

/// Matches `rounded` against `dividend / 8 * 8`.
fn rounded_off(exprs: &Exprs, dividend: ExprId, rounded: ExprId) -> Option<LowBits> {
    let (Op::Mul | Op::MulFits, &[quotient, factor]) = exprs.as_op(rounded)? else { return None };
    let (Op::Div, &[again, divisor]) = exprs.as_op(quotient)? else { return None };
    let mask = mask_for(exprs, divisor)?;
    if exprs.is_same_value(factor, divisor) && exprs.is_same_value(dividend, again) {
        Some(LowBits { dividend, mask })
    } else {
        None
    }
}

fn mask_for(exprs: &Exprs, divisor: ExprId) -> Option<i64> {
    let Value(value) = exprs.as_const(divisor)?;
    let is_power_of_two = exprs.ty(divisor).is_integer() && value > 1 && value.count_ones() == 1;
    if is_power_of_two { Some(value - 1) } else { None }
}
