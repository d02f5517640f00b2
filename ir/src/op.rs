//! The table of operations: names, types and effects. `meaning.rs` computes the pure ones.

use crate::Effects;
use crate::Type::{self, Bool, F32, F64, I32, I64, Void};

/// The operand types that an operation accepts, and the type that it gives.
#[derive(Clone, Copy)]
enum Shape {
    /// This many operands of one type from the list, giving that type.
    Closed(usize, &'static [Type]),
    /// This many operands of one type from the list, giving the last type.
    Mapped(usize, &'static [Type], Type),
    Load,
    Store,
    Clear,
}
use Shape::{Closed, Mapped};

const INTEGERS: &[Type] = &[I32, I64];
const NUMBERS: &[Type] = &[I32, I64, F32, F64];
const SCALARS: &[Type] = &Type::SCALARS;

macro_rules! operations {
    ($($(#[$doc:meta])* $variant:ident = $name:literal, $shape:expr, $effects:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Op { $($(#[$doc])* $variant,)* }

        impl Op {
            pub const ALL: &[Op] = &[$(Op::$variant,)*];

            /// The name in IR text, in profiles, and of the library routine that replaces it.
            pub fn name(self) -> &'static str {
                match self { $(Op::$variant => $name,)* }
            }

            /// What the operation may do besides giving a value.
            pub fn effects(self) -> Effects {
                match self { $(Op::$variant => Effects::$effects,)* }
            }

            fn shape(self) -> Shape {
                match self { $(Op::$variant => $shape,)* }
            }
        }
    };
}

operations! {
    /// Integers wrap; floats round to nearest, ties to even. So do `Sub`, `Mul` and `Neg`.
    Add = "add", Closed(2, NUMBERS), NONE;
    Sub = "sub", Closed(2, NUMBERS), NONE;
    Mul = "mul", Closed(2, NUMBERS), NONE;
    Neg = "neg", Closed(1, NUMBERS), NONE;
    /// `Add`, with the promise that a result which is used has not wrapped.
    AddFits = "add_fits", Closed(2, &[I32]), NONE;
    SubFits = "sub_fits", Closed(2, &[I32]), NONE;
    MulFits = "mul_fits", Closed(2, &[I32]), NONE;
    /// Integers truncate and fault on zero; minimum / -1 wraps. Floats follow IEEE 754.
    Div = "div", Closed(2, NUMBERS), FAULTS;
    /// `Div`, but minimum / -1 faults, and so does dividing a float by zero.
    DivOrFault = "div_or_fault", Closed(2, &[I32, F32, F64]), FAULTS;
    /// `Div`, but minimum / -1 is -1.
    DivMinusOne = "div_minus_one", Closed(2, &[I64]), FAULTS;
    /// Has the sign of the dividend and faults on zero; minimum % -1 is 0.
    Rem = "rem", Closed(2, INTEGERS), FAULTS;
    /// `Rem`, but minimum % -1 faults.
    RemOrFault = "rem_or_fault", Closed(2, &[I32]), FAULTS;
    /// The bits that both operands have. Only the optimiser writes it, for a machine that has it.
    Mask = "mask", Closed(2, INTEGERS), NONE;

    /// With a NaN operand `Ne` is true and the other comparisons are false.
    Eq = "eq", Mapped(2, SCALARS, Bool), NONE;
    Ne = "ne", Mapped(2, SCALARS, Bool), NONE;
    Lt = "lt", Mapped(2, NUMBERS, Bool), NONE;
    Le = "le", Mapped(2, NUMBERS, Bool), NONE;
    Gt = "gt", Mapped(2, NUMBERS, Bool), NONE;
    Ge = "ge", Mapped(2, NUMBERS, Bool), NONE;
    /// Less or greater: `Ne`, but false for NaN.
    Differs = "differs", Mapped(2, &[F64], Bool), NONE;
    /// Anything but +0.0.
    AnyBit = "any_bit", Mapped(1, &[F64], Bool), NONE;
    /// Below zero, or -0.0.
    Negative = "negative", Mapped(1, &[F64], Bool), NONE;
    Not = "not", Closed(1, &[Bool]), NONE;
    /// Evaluates both operands, as `Or` does.
    And = "and", Closed(2, &[Bool]), NONE;
    Or = "or", Closed(2, &[Bool]), NONE;

    /// Keeps the low bits of an integer. A float truncates; NaN or out of range is the minimum.
    ToI32 = "i32", Mapped(1, &[Bool, I64, F64], I32), NONE;
    /// A float truncates and saturates; NaN is 0.
    ToI64 = "i64", Mapped(1, &[Bool, I32, F64], I64), NONE;
    ToF32 = "f32", Mapped(1, &[F64], F32), NONE;
    ToF64 = "f64", Mapped(1, &[I32, I64, F32], F64), NONE;
    Bits = "bits", Mapped(1, &[F64], I64), NONE;
    FromBits = "from_bits", Mapped(1, &[I64], F64), NONE;
    /// The upper 32 bits.
    High = "high", Mapped(1, &[I64], I32), NONE;
    /// Upper and lower 32 bits.
    Join = "join", Mapped(2, &[I32], I64), NONE;

    /// Gives the index, and faults unless it is at least 0 and below the length. The length is
    /// never negative, and evaluating it neither faults nor acts.
    CheckIndex = "check_index", Closed(2, &[I32]), FAULTS;
    /// An element. The index is known to be in range, as it is for `Store`.
    Load = "load", Shape::Load, READS;
    Store = "store", Shape::Store, ACTS;
    /// Zeroes the array that a variable owns.
    Clear = "clear", Shape::Clear, ACTS;
    /// Saves a value on a stack of its own, for a machine without calls.
    Push = "push", Mapped(1, &[Bool, I32], Void), ACTS;
    Pop = "pop", Mapped(0, &[], I32), ACTS;
    PopBool = "pop_bool", Mapped(0, &[], Bool), ACTS;

    /// The next byte, or -1 at the end of input.
    ReadByte = "read_byte", Mapped(0, &[], I32), ACTS;
    ReadByteOrZero = "read_byte_or_zero", Mapped(0, &[], I32), ACTS;
    ReadByteOrFault = "read_byte_or_fault", Mapped(0, &[], I32), ACTS;
    /// A whole word between spaces, tabs and line ends, and the byte after it. Faults unless
    /// the word is a number in range.
    ReadWordI64 = "read_word_i64", Mapped(0, &[], I64), ACTS;
    ReadWordF64 = "read_word_f64", Mapped(0, &[], F64), ACTS;
    /// Likewise, but vertical tab and form feed separate words too.
    ReadWordI32 = "read_word_i32", Mapped(0, &[], I32), ACTS;
    /// As C's `scanf`: as much as looks like a number, or 0. Integers wrap.
    ScanI64 = "scan_i64", Mapped(0, &[], I64), ACTS;
    ScanI32 = "scan_i32", Mapped(0, &[], I32), ACTS;
    ScanF64 = "scan_f64", Mapped(0, &[], F64), ACTS;
    /// `ScanF64`, but rounded once, to a value that an `f32` holds.
    ScanSingle = "scan_single", Mapped(0, &[], F64), ACTS;

    WriteInt = "write_int", Mapped(1, INTEGERS, Void), ACTS;
    /// Six decimals, exactly rounded; or `inf`, `-inf`, `nan`.
    WriteFloat = "write_float", Mapped(1, &[F64], Void), ACTS;
    /// `WriteFloat`, but with `NaN`.
    WriteFloatCapital = "write_float_capital", Mapped(1, &[F64], Void), ACTS;
    /// The low byte as it is.
    WriteByte = "write_byte", Mapped(1, &[I32], Void), ACTS;
    /// The low byte as a code point, in UTF-8.
    WriteChar = "write_char", Mapped(1, INTEGERS, Void), ACTS;
    /// A value from 0 to 127 as a byte; nothing for any other.
    WriteAscii = "write_ascii", Mapped(1, &[I32], Void), ACTS;
    /// The machine's own line end.
    WriteLine = "write_line", Mapped(0, &[], Void), ACTS;
    /// Ends the program with the low 8 bits as its status.
    Exit = "exit", Mapped(1, &[I32], Void), ACTS;
}

impl Op {
    pub fn from_name(name: &str) -> Option<Op> {
        Op::ALL.iter().copied().find(|op| op.name() == name)
    }

    /// The type of the result, or `None` if the operation does not take these operands.
    pub fn result(self, operands: &[Type]) -> Option<Type> {
        let uniform = |count: usize, allowed: &[Type]| {
            operands.len() == count
                && operands.iter().all(|ty| *ty == operands[0] && allowed.contains(ty))
        };
        match (self.shape(), operands) {
            (Closed(count, allowed), _) => uniform(count, allowed).then(|| operands[0]),
            (Mapped(count, allowed, result), _) => uniform(count, allowed).then_some(result),
            (Shape::Load, &[array, I32]) => array.element(),
            (Shape::Store, &[array, I32, value]) => {
                (array.element() == Some(value)).then_some(Void)
            }
            (Shape::Clear, &[array]) => array.element().map(|_| Void),
            _ => None,
        }
    }

    pub fn is_input(self) -> bool {
        (Op::ReadByte..=Op::ScanSingle).contains(&self)
    }

    pub fn is_comparison(self) -> bool {
        (Op::Eq..=Op::Ge).contains(&self)
    }

    pub fn is_quotient(self) -> bool {
        matches!(self, Op::Div | Op::DivOrFault | Op::DivMinusOne)
    }

    pub fn is_remainder(self) -> bool {
        matches!(self, Op::Rem | Op::RemOrFault)
    }

    /// The plain operation behind one that promises to fit.
    pub fn wrapping(self) -> Op {
        match self {
            Op::AddFits => Op::Add,
            Op::SubFits => Op::Sub,
            Op::MulFits => Op::Mul,
            other => other,
        }
    }

    /// The comparison with the opposite result, on operands that are not floats.
    pub fn negated(self) -> Option<Op> {
        Some(match self {
            Op::Eq => Op::Ne,
            Op::Ne => Op::Eq,
            Op::Lt => Op::Ge,
            Op::Ge => Op::Lt,
            Op::Gt => Op::Le,
            Op::Le => Op::Gt,
            _ => return None,
        })
    }

    /// The operation that gives the same result with its operands swapped.
    pub fn mirrored(self) -> Option<Op> {
        Some(match self {
            Op::Add | Op::Mul | Op::AddFits | Op::MulFits => self,
            Op::Eq | Op::Ne | Op::And | Op::Or => self,
            Op::Lt => Op::Gt,
            Op::Gt => Op::Lt,
            Op::Le => Op::Ge,
            Op::Ge => Op::Le,
            _ => return None,
        })
    }
}

/// A run-time error that the program itself detects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Trap {
    DivisionByZero,
    DivisionOverflow,
    /// Has two operands, the index and the length.
    IndexOutOfRange,
    BadInput,
    EndOfInput,
    StackOverflow,
    NoSuchString,
}

impl Trap {
    pub const ALL: [Trap; 7] = [
        Trap::DivisionByZero,
        Trap::DivisionOverflow,
        Trap::IndexOutOfRange,
        Trap::BadInput,
        Trap::EndOfInput,
        Trap::StackOverflow,
        Trap::NoSuchString,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Trap::DivisionByZero => "division_by_zero",
            Trap::DivisionOverflow => "division_overflow",
            Trap::IndexOutOfRange => "index_out_of_range",
            Trap::BadInput => "bad_input",
            Trap::EndOfInput => "end_of_input",
            Trap::StackOverflow => "stack_overflow",
            Trap::NoSuchString => "no_such_string",
        }
    }

    pub fn operand_count(self) -> usize {
        if self == Trap::IndexOutOfRange { 2 } else { 0 }
    }

    pub fn message(self, operands: &[i64]) -> String {
        let text = match (self, operands) {
            (Trap::IndexOutOfRange, [index, length]) => {
                return format!("index {index} is out of range for an array of length {length}");
            }
            (Trap::IndexOutOfRange, _) => "an index is out of range",
            (Trap::DivisionByZero, _) => "division by zero",
            (Trap::DivisionOverflow, _) => "division overflow: the minimum divided by -1",
            (Trap::BadInput, _) => "the next word of input is missing, or not a number in range",
            (Trap::EndOfInput, _) => "read past the end of input",
            (Trap::StackOverflow, _) => "stack overflow: no room is left for local arrays",
            (Trap::NoSuchString, _) => "the value to print is not a string",
        };
        text.to_owned()
    }
}
