//! Interval arithmetic: the abstract values that `ranges` computes with.

use crate::analysis::Fact;
use crate::op::Op;
use crate::types::Type;

/// The integers from `min` to `max`, both included. The bounds are wide enough for the exact result
/// of any operation on two `i64`s, so an overflow shows as an interval that exceeds its type.
#[derive(Clone, Copy, PartialEq)]
pub struct Interval {
    pub min: i128,
    pub max: i128,
}

impl Interval {
    /// Every value of the type, which is to know nothing.
    pub fn of(ty: Type) -> Interval {
        let (min, max) = ty.bounds();
        Interval { min: min.into(), max: max.into() }
    }

    pub fn is_within(self, other: Interval) -> bool {
        other.min <= self.min && self.max <= other.max
    }

    /// An empty intersection arises only in code that never runs, where any answer will do.
    pub fn intersect(self, other: Interval) -> Interval {
        let both = Interval { min: self.min.max(other.min), max: self.max.min(other.max) };
        if both.min <= both.max { both } else { other }
    }

    /// The results of an operation that is monotonic in each operand while the other is fixed.
    /// Its extremes then lie where both operands are at one of theirs.
    pub fn combine(self, other: Interval, operation: fn(i128, i128) -> i128) -> Interval {
        let a = operation(self.min, other.min);
        let b = operation(self.min, other.max);
        let c = operation(self.max, other.min);
        let d = operation(self.max, other.max);
        Interval { min: a.min(b).min(c).min(d), max: a.max(b).max(c).max(d) }
    }

    /// What is left by a positive divisor: smaller than it, and with the sign of the dividend.
    pub fn remainder(self, divisor: Interval) -> Interval {
        let largest = divisor.max - 1;
        Interval { min: self.min.clamp(-largest, 0), max: self.max.clamp(0, largest) }
    }

    /// The result of `self op other`, if `op` is a comparison and the intervals settle it.
    pub fn compare(self, op: Op, other: Interval) -> Option<bool> {
        let always = |op| match op {
            Op::Lt => self.max < other.min,
            Op::Le => self.max <= other.min,
            Op::Gt => self.min > other.max,
            Op::Ge => self.min >= other.max,
            Op::Ne => self.max < other.min || self.min > other.max,
            _ => false,
        };
        if always(op) {
            Some(true)
        } else if always(op.negated()?) {
            Some(false)
        } else {
            None
        }
    }

    /// What is left of `self` given that `self op other` holds, if that says anything.
    pub fn given(self, op: Op, other: Interval) -> Option<Interval> {
        let allowed = match op {
            Op::Lt => Interval { max: other.max - 1, ..self },
            Op::Le => Interval { max: other.max, ..self },
            Op::Gt => Interval { min: other.min + 1, ..self },
            Op::Ge => Interval { min: other.min, ..self },
            Op::Eq => other,
            _ => return None,
        };
        Some(allowed.intersect(self))
    }
}

impl Fact for Interval {
    fn merge(self, other: Interval) -> Option<Interval> {
        Some(Interval { min: self.min.min(other.min), max: self.max.max(other.max) })
    }
}
