//! Interval arithmetic on words: what a result can be, given what its inputs can be.

use cranelift_codegen::ir::condcodes::CondCode;

use super::code::{Access, Division, IntCC, Operator};

/// The signed numbers from `low` to `high`, both included. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const TRUTH: Range = Range { low: 0, high: 1 };
    pub const NARROW: Range = Range::signed(32);
    const SINGLE: Range = Range { low: 0, high: u32::MAX as i64 };

    pub const fn only(value: i64) -> Range {
        Range { low: value, high: value }
    }

    /// Every number of so many bits.
    pub const fn signed(bits: u32) -> Range {
        Range { low: i64::MIN >> (64 - bits), high: i64::MAX >> (64 - bits) }
    }

    /// What a load can give.
    pub fn of_element(access: Access, word_bits: u32) -> Range {
        let bits = 8 * u32::from(access.bytes);
        if access.is_signed || bits >= word_bits {
            Range::signed(bits.min(word_bits))
        } else {
            Range { low: 0, high: (1 << bits) - 1 }
        }
    }

    pub fn as_constant(self) -> Option<i64> {
        if self.low == self.high { Some(self.low) } else { None }
    }

    pub fn is_within(self, outer: Range) -> bool {
        outer.low <= self.low && self.high <= outer.high
    }

    pub fn union(self, other: Range) -> Range {
        Range { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// `None` if they have no number in common.
    pub fn intersection(self, other: Range) -> Option<Range> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        if low <= high { Some(Range { low, high }) } else { None }
    }

    /// The range of an operator's result.
    pub fn of(operator: Operator, inputs: &[Range], word_bits: u32) -> Range {
        let word = Range::signed(word_bits);
        match Range::without_wrapping(operator, inputs, word_bits) {
            Some(range) if range.is_within(word) => range,
            _ => word,
        }
    }

    fn without_wrapping(operator: Operator, inputs: &[Range], word_bits: u32) -> Option<Range> {
        use Operator::*;
        let (a, b) = (inputs[0], inputs[inputs.len() - 1]);
        let shift = b.as_constant().map(|count| count as u32 % word_bits);
        match operator {
            Add => a.at_corners(b, i64::checked_add),
            Sub => a.at_corners(b, i64::checked_sub),
            Mul => a.at_corners(b, i64::checked_mul),
            ShiftLeft => a.at_corners(Range::only(2i64.checked_pow(shift?)?), i64::checked_mul),
            ShiftRight => Some(Range { low: a.low >> shift?, high: a.high >> shift? }),
            ShiftRightUnsigned if a.low >= 0 => {
                Range::without_wrapping(ShiftRight, inputs, word_bits)
            }
            And if a.low >= 0 && b.low >= 0 => Some(Range { low: 0, high: a.high.min(b.high) }),
            And if b.low >= 0 => Some(Range { low: 0, high: b.high }),
            Or | Xor if a.low >= 0 && b.low >= 0 => {
                let bits = (a.high | b.high).checked_ilog2().map_or(0, |top| top + 1);
                Some(Range { low: 0, high: ((1u64 << bits) - 1) as i64 })
            }
            Divide(how) if how.is_remainder => a.divided(Division::Remainder, b),
            Divide(_) => a.divided(Division::Quotient, b),
            Narrow => Some(if a.is_within(Range::NARROW) { a } else { Range::NARROW }),
            Select => Some(inputs[1].union(b)),
            Compare(condition) => match a.compared(condition, b) {
                Some(holds) => Some(Range::only(holds.into())),
                None => Some(Range::TRUTH),
            },
            CompareFloats(_) | CompareSingles(_) => Some(Range::TRUTH),
            AddSingles | SubSingles | MulSingles | DivSingles | ToSingle => Some(Range::SINGLE),
            _ => None,
        }
    }

    /// For an operation that has its extremes where its inputs have theirs.
    fn at_corners(self, other: Range, operation: fn(i64, i64) -> Option<i64>) -> Option<Range> {
        let mut range = Range::only(operation(self.low, other.low)?);
        for (a, b) in [(self.low, other.high), (self.high, other.low), (self.high, other.high)] {
            range = range.union(Range::only(operation(a, b)?));
        }
        Some(range)
    }

    /// `None` unless the divisor is positive.
    pub fn divided(self, division: Division, divisor: Range) -> Option<Range> {
        if divisor.low < 1 {
            return None;
        }
        let most = divisor.high - 1;
        match division {
            Division::Quotient => self.at_corners(divisor, i64::checked_div),
            Division::UnsignedQuotient if self.low >= 0 => {
                self.at_corners(divisor, i64::checked_div)
            }
            Division::UnsignedQuotient => None,
            Division::Remainder => {
                Some(Range { low: self.low.clamp(-most, 0), high: self.high.clamp(0, most) })
            }
        }
    }

    /// The result of a comparison, if it is the same for all numbers in the two ranges.
    fn compared(self, condition: IntCC, other: Range) -> Option<bool> {
        if self.assuming(condition, other).is_none() {
            Some(false)
        } else if self.assuming(condition.complement(), other).is_none() {
            Some(true)
        } else {
            None
        }
    }

    /// The part of this range that can compare so with a number in the other; `None` if none can.
    pub fn assuming(self, condition: IntCC, other: Range) -> Option<Range> {
        use IntCC::*;
        let Range { mut low, mut high } = Range::signed(64);
        // Without their sign, negative numbers are above all the others.
        let is_positive = self.low >= 0 && other.low >= 0;
        match condition {
            Equal => (low, high) = (other.low, other.high),
            NotEqual if other == Range::only(self.low) => low = self.low.checked_add(1)?,
            NotEqual if other == Range::only(self.high) => high = self.high.checked_sub(1)?,
            SignedLessThan => high = other.high.checked_sub(1)?,
            SignedLessThanOrEqual => high = other.high,
            SignedGreaterThan => low = other.low.checked_add(1)?,
            SignedGreaterThanOrEqual => low = other.low,
            UnsignedLessThan if other.low >= 0 => (low, high) = (0, other.high - 1),
            UnsignedLessThanOrEqual if other.low >= 0 => (low, high) = (0, other.high),
            UnsignedGreaterThan if is_positive => low = other.low.checked_add(1)?,
            UnsignedGreaterThanOrEqual if is_positive => low = other.low,
            _ => {}
        }
        self.intersection(Range { low, high })
    }
}
