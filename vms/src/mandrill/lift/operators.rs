//! The arithmetic of `eval` as lifted code, for the machines of 2025 and 2026 alike.

use toolkit_formats::mandrill::Operator as Evaluated;

use crate::native::builder::Builder;
use crate::native::code::{Division, IntCC, Operator, Value};

/// The result of any operator but the conditional jump. `shown` are the operands that a division
/// by zero reports, which end in `a` and `b`.
pub(crate) fn apply<Shape: Clone + PartialEq>(
    builder: &mut Builder<Shape>,
    operator: Evaluated,
    [a, b]: [Value; 2],
    shown: &[Value],
) -> Value {
    let condition = match operator {
        Evaluated::Div => return builder.divide(Division::Quotient, Ok(i64::MIN), shown),
        Evaluated::Rem => return builder.divide(Division::Remainder, Ok(0), shown),
        Evaluated::Add => return builder.compute(Operator::Add, &[a, b]),
        Evaluated::Sub => return builder.compute(Operator::Sub, &[a, b]),
        Evaluated::Mul => return builder.compute(Operator::Mul, &[a, b]),
        Evaluated::Gt => IntCC::SignedGreaterThan,
        Evaluated::Lt => IntCC::SignedLessThan,
        Evaluated::Ge => IntCC::SignedGreaterThanOrEqual,
        Evaluated::Le => IntCC::SignedLessThanOrEqual,
        Evaluated::Eq => IntCC::Equal,
        Evaluated::Ne => IntCC::NotEqual,
        Evaluated::Branch => unreachable!("it leaves no value"),
    };
    builder.compare(condition, a, b)
}
