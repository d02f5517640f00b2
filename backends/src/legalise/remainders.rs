//! Finds remainders that are spelt out, as C0's must be, for a machine on which 64-bit arithmetic is
//! done by doubles. There one routine is much quicker than a division, a product and a difference.
//!
//! ```text
//! r = a - a / b * b           =>      r = @_rem_by_doubles(a, b)
//! ```
//!
//! This is idiom recognition. It is safe because `a` and `b` are variables or constants, so reading
//! each once is the same as reading it twice, and the routine keeps the division's rules.

use toolkit_ir::{ExprId, Exprs, Head, Op, Type};

use super::plan::Plan;

pub fn plan(exprs: &Exprs, id: ExprId) -> Plan {
    let Some([a, product]) = operands_of(exprs, id, Op::Sub) else { return Plan::Native };
    let Some([left, right]) = operands_of(exprs, product, Op::Mul) else { return Plan::Native };
    let is_same = |x, y| {
        matches!(exprs.head(x), Head::Const(_) | Head::Get(_)) && exprs.head(x) == exprs.head(y)
    };
    for (quotient, b) in [(left, right), (right, left)] {
        let Some((op, &[dividend, divisor])) = exprs.as_op(quotient) else { continue };
        if !is_same(a, dividend) || !is_same(b, divisor) {
            continue;
        }
        match op {
            Op::DivMinusOne if !exprs.is_safe_divisor(b) => {
                return Plan::Call("rem_minus_one", [a, b]);
            }
            Op::Div | Op::DivMinusOne => return Plan::Call("rem_by_doubles", [a, b]),
            _ => {}
        }
    }
    Plan::Native
}

/// Of a node that applies this operation to two `i64`s.
fn operands_of(exprs: &Exprs, id: ExprId, wanted: Op) -> Option<[ExprId; 2]> {
    match exprs.as_op(id)? {
        (op, &[a, b]) if op.wrapping() == wanted && exprs.ty(a) == Type::I64 => Some([a, b]),
        _ => None,
    }
}
