//! The arithmetic of lifted code.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use toolkit_formats::SingleOperator;

/// Arithmetic that cannot fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Sub,
    Mul,
    And,
    Or,
    Xor,
    /// Shift counts are taken modulo the word size.
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    RotateRight,
    /// By a constant that is at least 2.
    Divide(ByConstant),
    /// Extends the sign of the low 32 bits.
    Narrow,
    /// The second input if the first is not 0, else the third.
    Select,
    /// 1 or 0.
    Compare(IntCC),
    CompareFloats(FloatCC),
    AddFloats,
    SubFloats,
    MulFloats,
    DivFloats,
    NegateFloat,
    ToFloat,
    /// Truncates and saturates; NaN gives 0.
    FromFloat,
    /// A single is the low 32 bits of a word. A result has zeros above them.
    AddSingles,
    SubSingles,
    MulSingles,
    DivSingles,
    CompareSingles(FloatCC),
    /// From a double, rounded to nearest.
    ToSingle,
    /// To a double.
    FromSingle,
}

impl Operator {
    /// Whether it takes or gives a double.
    pub fn is_floating(self) -> bool {
        self.input_class() == Class::Float
            || matches!(self, Operator::ToFloat | Operator::FromSingle)
    }

    pub fn input_class(self) -> Class {
        use Operator::*;
        match self {
            AddFloats | SubFloats | MulFloats | DivFloats | NegateFloat => Class::Float,
            CompareFloats(_) | FromFloat | ToSingle => Class::Float,
            AddSingles | SubSingles | MulSingles | DivSingles => Class::Single,
            CompareSingles(_) | FromSingle => Class::Single,
            _ => Class::Integer,
        }
    }
}

impl From<SingleOperator> for Operator {
    fn from(operator: SingleOperator) -> Operator {
        match operator {
            SingleOperator::Add => Operator::AddSingles,
            SingleOperator::Sub => Operator::SubSingles,
            SingleOperator::Mul => Operator::MulSingles,
            SingleOperator::Div => Operator::DivSingles,
            SingleOperator::Lt => Operator::CompareSingles(FloatCC::LessThan),
            SingleOperator::Le => Operator::CompareSingles(FloatCC::LessThanOrEqual),
            SingleOperator::Eq => Operator::CompareSingles(FloatCC::Equal),
        }
    }
}

/// The kinds of register in which the host computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Integer,
    Float,
    Single,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Division {
    Quotient,
    Remainder,
    UnsignedQuotient,
}

/// A signed division, and what is known of its dividend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ByConstant {
    pub is_remainder: bool,
    /// It is not negative.
    pub is_natural: bool,
    /// It fits in 32 bits.
    pub is_narrow: bool,
}

impl ByConstant {
    /// Of any word.
    pub const QUOTIENT: ByConstant =
        ByConstant { is_remainder: false, is_natural: false, is_narrow: false };
}

/// What a pass has found out about the operands of a division.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct KnownOperands {
    /// Both fit in 32 bits.
    pub is_narrow: bool,
    pub is_by_positive: bool,
}
