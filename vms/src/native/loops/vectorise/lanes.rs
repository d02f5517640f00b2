//! Which operations can be done on vectors with the very same result, and what each lane then holds.
//!
//! A lane of four bytes has room for half a word. That is enough for a sum that is stored or
//! narrowed, but a comparison needs to know the upper half.

use crate::native::code::Operator;

/// What a lane holds of the word that the scalar loop would have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lane {
    /// All of it, or its lower half if the upper is only the sign.
    Whole,
    /// Its lower half, with nothing known of the upper.
    Half,
    /// All ones where the word is 1, and all zeros where it is 0.
    Mask,
}

/// `None` if the operator is not done on such lanes.
pub(super) fn result_of(operator: Operator, inputs: &[Lane], lane_bytes: u8) -> Option<Lane> {
    use Lane::*;
    use Operator::*;
    let is_narrow = lane_bytes == 4;
    let number = if is_narrow { Half } else { Whole };
    match (operator, inputs) {
        (And | Or, [Mask, Mask]) => Some(Mask),
        (Select, [Mask, Whole, Whole]) => Some(Whole),
        (Select, [Mask, Whole | Half, Whole | Half]) => Some(Half),
        _ if inputs.contains(&Mask) => None,
        (Compare(_), [Whole, Whole]) => Some(Mask),
        (Add | Sub | And | Or | Xor, _) => Some(number),
        (Mul, _) if is_narrow => Some(Half),
        (Narrow, _) if is_narrow => Some(Whole),
        (AddSingles | SubSingles | MulSingles | DivSingles, _) if is_narrow => Some(Half),
        (AddFloats | SubFloats | MulFloats | DivFloats | NegateFloat, _) if !is_narrow => {
            Some(Whole)
        }
        _ => None,
    }
}
