//! The arithmetic of `eval`, which the machines of 2025 and 2026 have in common.

use toolkit_formats::mandrill::Operator;

use crate::memory::Stack;
use crate::stop::Stop;

/// Replaces the top two values by the result of any operator but the conditional jump.
#[inline(always)]
pub(crate) fn apply(operator: Operator, stack: &mut Stack<'_, i64>) -> Result<(), Stop> {
    match operator {
        Operator::Add => compute(stack, i64::wrapping_add),
        Operator::Sub => compute(stack, i64::wrapping_sub),
        Operator::Mul => compute(stack, i64::wrapping_mul),
        Operator::Div => divide(stack, i64::wrapping_div),
        Operator::Rem => divide(stack, i64::wrapping_rem),
        Operator::Gt => compute(stack, |a, b| a > b),
        Operator::Lt => compute(stack, |a, b| a < b),
        Operator::Ge => compute(stack, |a, b| a >= b),
        Operator::Le => compute(stack, |a, b| a <= b),
        Operator::Eq => compute(stack, |a, b| a == b),
        Operator::Ne => compute(stack, |a, b| a != b),
        Operator::Branch => unreachable!("each machine jumps by its own rule"),
    }
}

#[inline(always)]
fn compute<T: Into<i64>>(
    stack: &mut Stack<'_, i64>,
    operation: impl FnOnce(i64, i64) -> T,
) -> Result<(), Stop> {
    stack.apply(|[a, b]| Ok(operation(a, b).into()))
}

#[inline(always)]
fn divide(stack: &mut Stack<'_, i64>, operation: impl FnOnce(i64, i64) -> i64) -> Result<(), Stop> {
    stack.apply(|[a, b]| if b == 0 { Err(Stop::divide_by_zero()) } else { Ok(operation(a, b)) })
}
