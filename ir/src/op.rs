//! The table of operations: names, classes, types and effects. `meaning.rs` computes the pure ones.

use crate::effects::Effects;
use crate::types::Type::{self, Bool, F32, F64, I32, I64, Ref, Void};

/// The families of operations that passes treat alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpClass {
    /// Computes a number, and cannot fault.
    Arithmetic,
    /// Divides, under one of several rules for the edge cases.
    Quotient,
    /// Gives what a division leaves.
    Remainder,
    /// One of the six usual comparisons.
    Comparison,
    /// Asks of floats what no usual comparison does.
    FloatTest,
    /// Computes with or compares `f32`s that are held as the `i32`s which encode them.
    Encoded,
    /// Combines truth values.
    Logic,
    /// Changes a value's type or representation.
    Conversion,
    /// Checks an index, or touches elements.
    Array,
    /// Makes an array on the heap, or touches an element of one.
    Heap,
    /// Saves or restores a value on the operand stack.
    Stack,
    /// Reads from standard input.
    Input,
    /// Writes to standard output.
    Output,
    /// Ends the program.
    Exit,
}

/// The operand types that an operation accepts, and the type that it gives.
#[derive(Clone, Copy)]
enum Shape {
    /// This many operands of one type from the list, giving that type.
    Closed(usize, &'static [Type]),
    /// This many operands of one type from the list, giving the last type.
    Mapped(usize, &'static [Type], Type),
    /// Operands of exactly these types, giving the last type.
    Fixed(&'static [Type], Type),
    Load,
    Store,
    /// An array of any type, and then operands of these types.
    OnArray(&'static [Type]),
}
use Shape::{Closed, Fixed, Mapped, OnArray};

const INTEGERS: &[Type] = &[I32, I64];
const NUMBERS: &[Type] = &[I32, I64, F32, F64];
const VALUES: &[Type] = &Type::VALUES;

/// Makes the enum, and a method for each column, from rows of `Variant = name, class, shape,
/// effects`.
macro_rules! operations {
    ($(
        $(#[$doc:meta])*
        $variant:ident = $name:literal, $class:ident, $shape:expr, $effects:ident;
    )*) => {
        /// A built-in operation. Where languages disagree about an edge case, each rule is an
        /// operation of its own, so the IR has no undefined or target-dependent behaviour there.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Op { $($(#[$doc])* $variant,)* }

        impl Op {
            /// Every row of the table.
            pub const ALL: &[Op] = &[$(Op::$variant,)*];

            /// The name in IR text, in profiles, and of the library routine that replaces it.
            pub fn name(self) -> &'static str {
                match self { $(Op::$variant => $name,)* }
            }

            /// The family that the operation belongs to.
            pub fn class(self) -> OpClass {
                match self { $(Op::$variant => OpClass::$class,)* }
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
    /// `a + b`. Integers wrap; floats round to nearest, ties to even.
    Add = "add", Arithmetic, Closed(2, NUMBERS), NONE;
    /// `a - b`, wrapped or rounded as `Add` is.
    Sub = "sub", Arithmetic, Closed(2, NUMBERS), NONE;
    /// `a * b`, wrapped or rounded as `Add` is.
    Mul = "mul", Arithmetic, Closed(2, NUMBERS), NONE;
    /// `-a`. The least integer stays as it is.
    Neg = "neg", Arithmetic, Closed(1, NUMBERS), NONE;
    /// `Add`, with the promise that a result which is used has not wrapped.
    AddFits = "add_fits", Arithmetic, Closed(2, &[I32]), NONE;
    /// `Sub`, with the same promise.
    SubFits = "sub_fits", Arithmetic, Closed(2, &[I32]), NONE;
    /// `Mul`, with the same promise.
    MulFits = "mul_fits", Arithmetic, Closed(2, &[I32]), NONE;
    /// Integers truncate and fault on zero; minimum / -1 wraps. Floats follow IEEE 754.
    Div = "div", Quotient, Closed(2, NUMBERS), FAULTS;
    /// `Div`, but minimum / -1 faults, and so does dividing a float by zero.
    DivOrFault = "div_or_fault", Quotient, Closed(2, &[I32, F32, F64]), FAULTS;
    /// `Div`, but minimum / -1 is -1.
    DivMinusOne = "div_minus_one", Quotient, Closed(2, &[I64]), FAULTS;
    /// Has the sign of the dividend and faults on zero; minimum % -1 is 0.
    Rem = "rem", Remainder, Closed(2, INTEGERS), FAULTS;
    /// `Rem`, but minimum % -1 faults.
    RemOrFault = "rem_or_fault", Remainder, Closed(2, &[I32]), FAULTS;
    /// The bits that both operands have. The optimiser writes it for a machine that has it.
    Mask = "mask", Arithmetic, Closed(2, INTEGERS), NONE;

    /// `a == b`; false if either is NaN.
    Eq = "eq", Comparison, Mapped(2, VALUES, Bool), NONE;
    /// `a != b`; true if either is NaN.
    Ne = "ne", Comparison, Mapped(2, VALUES, Bool), NONE;
    /// `a < b`; false if either is NaN.
    Lt = "lt", Comparison, Mapped(2, NUMBERS, Bool), NONE;
    /// `a <= b`; false if either is NaN.
    Le = "le", Comparison, Mapped(2, NUMBERS, Bool), NONE;
    /// `a > b`; false if either is NaN.
    Gt = "gt", Comparison, Mapped(2, NUMBERS, Bool), NONE;
    /// `a >= b`; false if either is NaN.
    Ge = "ge", Comparison, Mapped(2, NUMBERS, Bool), NONE;
    /// Less or greater: `Ne`, but false for NaN.
    Differs = "differs", FloatTest, Mapped(2, &[F64], Bool), NONE;
    /// Anything but +0.0.
    AnyBit = "any_bit", FloatTest, Mapped(1, &[F64], Bool), NONE;
    /// Below zero, or -0.0.
    Negative = "negative", FloatTest, Mapped(1, &[F64], Bool), NONE;
    /// `!a`.
    Not = "not", Logic, Closed(1, &[Bool]), NONE;
    /// `a & b`, which evaluates both operands. A short circuit is a branch.
    And = "and", Logic, Closed(2, &[Bool]), NONE;
    /// `a | b`, which evaluates both operands.
    Or = "or", Logic, Closed(2, &[Bool]), NONE;

    /// `a + b` on encoded `f32`s.
    AddEncoded = "add_encoded", Encoded, Closed(2, &[I32]), NONE;
    /// `a - b` on encoded `f32`s.
    SubEncoded = "sub_encoded", Encoded, Closed(2, &[I32]), NONE;
    /// `a * b` on encoded `f32`s.
    MulEncoded = "mul_encoded", Encoded, Closed(2, &[I32]), NONE;
    /// `a / b` on encoded `f32`s.
    DivEncoded = "div_encoded", Encoded, Closed(2, &[I32]), NONE;
    /// `a < b` on encoded `f32`s.
    LtEncoded = "lt_encoded", Encoded, Mapped(2, &[I32], Bool), NONE;
    /// `a <= b` on encoded `f32`s.
    LeEncoded = "le_encoded", Encoded, Mapped(2, &[I32], Bool), NONE;
    /// `a == b` on encoded `f32`s.
    EqEncoded = "eq_encoded", Encoded, Mapped(2, &[I32], Bool), NONE;

    /// Keeps the low bits of an integer. A float truncates; NaN or out of range is the minimum.
    ToI32 = "i32", Conversion, Mapped(1, &[Bool, I64, F64], I32), NONE;
    /// A float truncates and saturates; NaN is 0.
    SaturateI32 = "saturate_i32", Conversion, Mapped(1, &[F64], I32), NONE;
    /// A float truncates and saturates; NaN is 0.
    ToI64 = "i64", Conversion, Mapped(1, &[Bool, I32, F64], I64), NONE;
    /// Rounds to the nearest float of single precision.
    ToF32 = "f32", Conversion, Mapped(1, &[F64], F32), NONE;
    /// Exact, except that a large `i64` is rounded to nearest.
    ToF64 = "f64", Conversion, Mapped(1, &[I32, I64, F32], F64), NONE;
    /// The IEEE 754 encoding of a float.
    Bits = "bits", Conversion, Mapped(1, &[F64], I64), NONE;
    /// The float that has this encoding.
    FromBits = "from_bits", Conversion, Mapped(1, &[I64], F64), NONE;
    /// The upper 32 bits.
    High = "high", Conversion, Mapped(1, &[I64], I32), NONE;
    /// Upper and lower 32 bits.
    Join = "join", Conversion, Mapped(2, &[I32], I64), NONE;

    /// Gives the index, and faults unless it is at least 0 and below the length. The length is
    /// never negative, and evaluating it neither faults nor writes.
    CheckIndex = "check_index", Array, Closed(2, &[I32]), FAULTS;
    /// `array[index]`. The index is known to be in range.
    Load = "load", Array, Shape::Load, READS;
    /// `array[index] = value`. The index is known to be in range.
    Store = "store", Array, Shape::Store, WRITES;
    /// Zeroes the array that a variable owns.
    Clear = "clear", Array, OnArray(&[]), WRITES;
    /// Gives a global array of length 0 storage for this many elements, at least one. They start as
    /// those of any other global array do on the machine.
    Allocate = "allocate", Array, OnArray(&[I32]), WRITES;
    /// Gives back the storage that `Allocate` took.
    Release = "release", Array, OnArray(&[]), WRITES;

    /// Adds this many zeros, or one if that is not positive, to the end of the heap, and refers to
    /// the first of them.
    NewArray = "new_array", Heap, Fixed(&[I32], Ref), WRITES;
    /// `load_heap(array, index)`: the element that lies `index` places after the array's first,
    /// whichever array it belongs to. Outside the heap it is 0.
    LoadHeap = "load_heap", Heap, Fixed(&[Ref, I32], I32), READS;
    /// `store_heap(value, array, index)`. Outside the heap the value is lost.
    StoreHeap = "store_heap", Heap, Fixed(&[I32, Ref, I32], Void), WRITES;

    /// Saves a value on a stack of its own, for a machine without calls.
    Push = "push", Stack, Mapped(1, &[Bool, I32], Void), WRITES;
    /// Takes back the `i32` that was pushed last.
    Pop = "pop", Stack, Mapped(0, &[], I32), WRITES;
    /// Takes back the `bool` that was pushed last.
    PopBool = "pop_bool", Stack, Mapped(0, &[], Bool), WRITES;

    /// The next byte, or -1 at the end of input.
    ReadByte = "read_byte", Input, Mapped(0, &[], I32), WRITES;
    /// The next byte, or 0 at the end of input.
    ReadByteOrZero = "read_byte_or_zero", Input, Mapped(0, &[], I32), WRITES;
    /// The next byte; faults at the end of input.
    ReadByteOrFault = "read_byte_or_fault", Input, Mapped(0, &[], I32), WRITES;
    /// A whole word between spaces, tabs and line ends, and the byte after it. Faults unless
    /// the word is a number in range.
    ReadWordI64 = "read_word_i64", Input, Mapped(0, &[], I64), WRITES;
    /// `ReadWordI64`, but for a float.
    ReadWordF64 = "read_word_f64", Input, Mapped(0, &[], F64), WRITES;
    /// `ReadWordI64` for 32 bits, but any Unicode white space, in UTF-8, separates words.
    ReadWordI32 = "read_word_i32", Input, Mapped(0, &[], I32), WRITES;
    /// As C's `scanf`: as much as looks like a number, or 0. Integers wrap.
    ScanI64 = "scan_i64", Input, Mapped(0, &[], I64), WRITES;
    /// `ScanI64`, wrapped to 32 bits.
    ScanI32 = "scan_i32", Input, Mapped(0, &[], I32), WRITES;
    /// `ScanI64`, but for a float.
    ScanF64 = "scan_f64", Input, Mapped(0, &[], F64), WRITES;
    /// `ScanF64`, but rounded once, to a value that an `f32` holds.
    ScanSingle = "scan_single", Input, Mapped(0, &[], F64), WRITES;
    /// `ScanSingle`, which also takes a hexadecimal float such as `0x1.8p+2`, as C's `%a` does.
    ScanHexSingle = "scan_hex_single", Input, Mapped(0, &[], F32), WRITES;
    /// The next character of UTF-8 text; U+FFFD for a malformed one, and 0 at the end. From then on
    /// a *token* is one character, and no space is skipped before it.
    ReadCodePoint = "read_code_point", Input, Mapped(0, &[], I32), WRITES;
    /// Skips Unicode white space, and takes the next token, a word, if it is a number in range.
    /// Otherwise gives 0 and leaves the token unread.
    ReadTokenI64 = "read_token_i64", Input, Mapped(0, &[], I64), WRITES;
    /// The next token, as a new array of its code points and a 0. Faults if there is none.
    ReadToken = "read_token", Input, Mapped(0, &[], Ref), WRITES;

    /// In decimal, with nothing after it.
    WriteInt = "write_int", Output, Mapped(1, INTEGERS, Void), WRITES;
    /// Six decimals, exactly rounded; or `inf`, `-inf`, `nan`.
    WriteFloat = "write_float", Output, Mapped(1, &[F64], Void), WRITES;
    /// `WriteFloat`, but with `NaN`.
    WriteFloatCapital = "write_float_capital", Output, Mapped(1, &[F64], Void), WRITES;
    /// As C's `%a`, always with a 1 before the point: `0x1.8p+2`; or `0x0p+0`, `inf`, `nan`.
    WriteHexFloat = "write_hex_float", Output, Mapped(1, &[F64], Void), WRITES;
    /// The low byte as it is.
    WriteByte = "write_byte", Output, Mapped(1, &[I32], Void), WRITES;
    /// The low byte as a code point, in UTF-8.
    WriteChar = "write_char", Output, Mapped(1, INTEGERS, Void), WRITES;
    /// A value from 0 to 127 as a byte; nothing for any other.
    WriteAscii = "write_ascii", Output, Mapped(1, &[I32], Void), WRITES;
    /// A code point in UTF-8, or `?` for a surrogate. Faults on any other number.
    WriteCodePoint = "write_code_point", Output, Mapped(1, &[I32], Void), WRITES;
    /// The elements before the first 0, as `WriteCodePoint` would. If it faults it writes nothing.
    WriteString = "write_string", Output, Mapped(1, &[Ref], Void), WRITES;
    /// The machine's own line end.
    WriteLine = "write_line", Output, Mapped(0, &[], Void), WRITES;
    /// Ends the program with the low 8 bits as its status.
    Exit = "exit", Exit, Mapped(1, &[I32], Void), WRITES;
}

impl Op {
    /// The inverse of [`Op::name`].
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
            (Closed(count, allowed), _) if uniform(count, allowed) => Some(operands[0]),
            (Mapped(count, allowed, result), _) if uniform(count, allowed) => Some(result),
            (Fixed(wanted, result), _) if operands == wanted => Some(result),
            (Shape::Load, &[array, I32]) => array.element(),
            (Shape::Store, &[array, I32, value]) if array.element() == Some(value) => Some(Void),
            (OnArray(wanted), [array, rest @ ..])
                if array.element().is_some() && rest == wanted =>
            {
                Some(Void)
            }
            _ => None,
        }
    }

    /// Whether the operation consumes standard input.
    pub fn is_input(self) -> bool {
        self.class() == OpClass::Input
    }

    /// Whether it reads characters, not bytes. A program reads in only one of the two ways, since
    /// each has a look-ahead of its own.
    pub fn reads_characters(self) -> bool {
        matches!(self, Op::ReadCodePoint | Op::ReadTokenI64 | Op::ReadToken)
    }

    /// Whether the operation deals with the world outside the program: input, output or exit.
    pub fn is_external(self) -> bool {
        matches!(self.class(), OpClass::Input | OpClass::Output | OpClass::Exit)
    }

    /// True of `==`, `!=`, `<`, `<=`, `>` and `>=`.
    pub fn is_comparison(self) -> bool {
        self.class() == OpClass::Comparison
    }

    /// True of `/` under each of its rules.
    pub fn is_quotient(self) -> bool {
        self.class() == OpClass::Quotient
    }

    /// True of `%` under each of its rules.
    pub fn is_remainder(self) -> bool {
        self.class() == OpClass::Remainder
    }

    /// Whether the second operand is a divisor.
    pub fn is_division(self) -> bool {
        self.is_quotient() || self.is_remainder()
    }

    /// The operation that does the same on encoded `f32`s, if there is one.
    pub fn encoded(self) -> Option<Op> {
        Some(match self {
            Op::Add => Op::AddEncoded,
            Op::Sub => Op::SubEncoded,
            Op::Mul => Op::MulEncoded,
            Op::Div => Op::DivEncoded,
            Op::Lt => Op::LtEncoded,
            Op::Le => Op::LeEncoded,
            Op::Eq => Op::EqEncoded,
            _ => return None,
        })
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
