//! Constant folding and algebraic identities. Each rule gives the very same bits.

use cranelift_codegen::ir::condcodes::CondCode;

use super::facts::{Expression, Facts};
use crate::native::code::Value::{self, Constant};
use crate::native::code::{ByConstant, Class, FloatCC, IntCC, Operator};
use crate::native::range::Range;

pub(super) enum Folded {
    Value(Value),
    /// It may fold further. No rule undoes another, so that ends.
    Expression(Expression),
}

fn instead(operator: Operator, inputs: &[Value]) -> Option<Folded> {
    Some(Folded::Expression(Expression::new(operator, inputs)))
}

/// `None` if no rule applies.
pub(super) fn fold(expression: Expression, facts: &mut Facts) -> Option<Folded> {
    use Operator::*;
    if let Some(constant) = facts.range_of(expression).as_constant() {
        return Some(Folded::Value(Constant(constant)));
    }
    let Expression { operator, values: [a, b, c], .. } = expression;
    let unused_bits = 64 - facts.word_bits;
    let word = |number: i64| Constant(number << unused_bits >> unused_bits);
    let value = match (operator, a, b) {
        (Add, Constant(a), Constant(b)) => word(a.wrapping_add(b)),
        (Mul, Constant(a), Constant(b)) => word(a.wrapping_mul(b)),
        (And, Constant(a), Constant(b)) => Constant(a & b),
        (Or, Constant(a), Constant(b)) => Constant(a | b),
        (Xor, Constant(a), Constant(b)) => Constant(a ^ b),
        (Narrow, Constant(a), _) => Constant((a as i32).into()),
        (RotateRight, Constant(a), Constant(b)) if unused_bits == 0 => {
            Constant(a.rotate_right(b as u32))
        }
        (Divide(how), Constant(a), Constant(b)) if how.is_remainder => Constant(a % b),
        (FromSingle, Constant(a), _) => {
            Constant(f64::from(f32::from_bits(a as u32)).to_bits() as i64)
        }

        // A constant goes to the right, so that the rules below need look only there.
        (Add | Mul | And | Or | Xor, Constant(_), _) => return instead(operator, &[b, a]),
        (Compare(condition), Constant(_), Value::Temporary(_)) => {
            return instead(Compare(condition.swap_args()), &[b, a]);
        }
        (Sub, _, Constant(b)) => return instead(Add, &[a, word(b.wrapping_neg())]),

        (Add | Or | Xor | ShiftLeft | ShiftRight | RotateRight, _, Constant(0))
        | (Mul, _, Constant(1)) => a,
        (Add, _, Constant(outer)) if let Some([x, Constant(inner)]) = facts.inputs_of(a, Add) => {
            return instead(Add, &[x, word(inner.wrapping_add(outer))]);
        }
        (Sub, ..) if a == b => Constant(0),
        (Sub, ..) => return remainder(a, b, facts),
        (And, _, Constant(mask))
            if is_low_mask(mask) && facts.range(a).is_within(Range { low: 0, high: mask }) =>
        {
            a
        }
        (Divide(how), ..) => {
            let dividend = facts.range(a);
            let is_natural = how.is_natural || dividend.low >= 0;
            let is_narrow = how.is_narrow || dividend.is_within(Range::NARROW);
            let informed = ByConstant { is_natural, is_narrow, ..how };
            return if informed == how { None } else { instead(Divide(informed), &[a, b]) };
        }
        (ShiftRight, _, Constant(32)) if unused_bits == 0 => {
            let [x, Constant(32)] = facts.inputs_of(a, ShiftLeft)? else { return None };
            return instead(Narrow, &[x]);
        }
        (Narrow, ..) if facts.range(a).is_within(Range::NARROW) => a,
        (Select, ..) if b == c => b,
        (Select, ..) => {
            if facts.truth(a)? {
                b
            } else {
                c
            }
        }
        (Compare(IntCC::NotEqual), _, Constant(0)) if facts.range(a) == Range::TRUTH => a,
        (Compare(IntCC::Equal), _, Constant(0)) => return opposite(facts.definition(a)?),
        // Only the low half of a single's word counts.
        _ if operator.input_class() == Class::Single
            && let Some(inputs) = without_narrowing(expression, facts) =>
        {
            return instead(operator, &inputs);
        }
        (Or, ..) => return outside_bounds(a, b, facts),
        (DivFloats, _, Constant(bits)) if is_power_of_two(f64::from_bits(bits as u64)) => {
            return instead(
                MulFloats,
                &[a, Constant(f64::from_bits(bits as u64).recip().to_bits() as i64)],
            );
        }
        (DivSingles, _, Constant(bits)) if is_power_of_two(f32::from_bits(bits as u32).into()) => {
            return instead(
                MulSingles,
                &[a, Constant(f32::from_bits(bits as u32).recip().to_bits().into())],
            );
        }
        (CompareFloats(condition), ..) => return compare_singles(condition, a, b, facts),
        _ => return None,
    };
    Some(Folded::Value(value))
}

/// Whether it is one less than a power of two.
fn is_low_mask(mask: i64) -> bool {
    mask >= 0 && mask & mask.wrapping_add(1) == 0
}

/// `a - a / 10 * 10` is how a machine without `%` writes it. As a remainder it has a known range.
fn remainder(a: Value, product: Value, facts: &Facts) -> Option<Folded> {
    let [quotient, factor] = facts.inputs_of(product, Operator::Mul)?;
    let Expression { operator, values: [dividend, divisor, _], .. } = facts.definition(quotient)?;
    match operator {
        Operator::Divide(how) if !how.is_remainder && dividend == a && divisor == factor => {
            instead(Operator::Divide(ByConstant { is_remainder: true, ..how }), &[a, divisor])
        }
        _ => None,
    }
}

/// `None` if no input is a narrowing.
fn without_narrowing(expression: Expression, facts: &Facts) -> Option<Vec<Value>> {
    let mut inputs = expression.inputs().to_vec();
    for input in &mut inputs {
        if let Some([wide, _]) = facts.inputs_of(*input, Operator::Narrow) {
            *input = wide;
        }
    }
    if inputs == expression.inputs() { None } else { Some(inputs) }
}

/// The reciprocal of such a number is exact in either precision, so multiplying by it rounds alike.
fn is_power_of_two(number: f64) -> bool {
    let has_no_fraction = number.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - 1;
    has_no_fraction && (1e-30..1e30).contains(&number.abs())
}

/// `i < 0 | i >= length` is how a machine without unsigned numbers checks an index.
fn outside_bounds(below: Value, above: Value, facts: &mut Facts) -> Option<Folded> {
    let [index, Constant(0)] = facts.inputs_of(below, Operator::Compare(IntCC::SignedLessThan))?
    else {
        return None;
    };
    let [same, length] =
        facts.inputs_of(above, Operator::Compare(IntCC::SignedGreaterThanOrEqual))?;
    if same != index || facts.range(length).low < 0 {
        return None;
    }
    instead(Operator::Compare(IntCC::UnsignedGreaterThanOrEqual), &[index, length])
}

fn opposite(comparison: Expression) -> Option<Folded> {
    let operator = match comparison.operator {
        Operator::Compare(condition) => Operator::Compare(condition.complement()),
        Operator::CompareFloats(condition) => Operator::CompareFloats(condition.complement()),
        Operator::CompareSingles(condition) => Operator::CompareSingles(condition.complement()),
        _ => return None,
    };
    instead(operator, comparison.inputs())
}

/// Two singles compare as the doubles that they equal, so they need not be converted.
fn compare_singles(condition: FloatCC, a: Value, b: Value, facts: &Facts) -> Option<Folded> {
    let as_single = |value| match value {
        Constant(bits) => {
            let double = f64::from_bits(bits as u64);
            let single = double as f32;
            if f64::from(single) == double { Some(Constant(single.to_bits().into())) } else { None }
        }
        Value::Temporary(_) => Some(facts.inputs_of(value, Operator::FromSingle)?[0]),
    };
    instead(Operator::CompareSingles(condition), &[as_single(a)?, as_single(b)?])
}
