//! The instruction table. Unlike a stack machine's, each row gives its own syntax.

use super::constant::Operand;

/// Defines an enum from rows of `Variant "mnemonic" "meaning";`. A file numbers the rows from 1.
macro_rules! operators {
    ($(#[$doc:meta])* $name:ident { $($variant:ident $mnemonic:literal $meaning:literal;)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $(#[doc = $meaning] $variant,)+
        }

        impl $name {
            /// The word for each operator in text, in the order of their numbers.
            pub const MNEMONICS: &[&str] = &[$($mnemonic),+];

            /// The word for this operator in text.
            pub fn mnemonic(self) -> &'static str {
                Self::MNEMONICS[self as usize]
            }
        }

        impl Field for $name {
            fn write(&self, words: &mut Vec<u32>) {
                words.push(*self as u32 + 1);
            }

            fn read(words: &mut impl Iterator<Item = u32>) -> Option<Self> {
                [$($name::$variant),+].get(words.next()?.checked_sub(1)? as usize).copied()
            }
        }
    };
}

operators! {
    /// What `UNARY` applies to a value `a`.
    UnaryOp {
        Pos "pos" "`+a`, which only checks that it is a number.";
        Neg "neg" "`-a`. An int wraps.";
        Complement "cpl" "Flips every bit of an int.";
        Not "not" "1 for null or a zero, else 0.";
        Array "arr" "A sequence of `a` nulls.";
    }
}

operators! {
    /// What `BINARY` applies to values `a` and `b`. Numbers are promoted to the wider type.
    BinaryOp {
        Add "add" "`a + b`. It also joins two strings or two sequences.";
        Sub "sub" "`a - b`. Ints wrap, here and in the other operators.";
        Mul "mul" "`a * b`.";
        Div "div" "`a / b`. A divisor of 0 raises an error, whatever its type.";
        Mod "mod" "`a % b`, with the sign of `a`.";
        ShiftLeft "lsh" "`a << b` on ints. A negative count raises an error.";
        ShiftRight "rsh" "`a >> b` on ints, copying the sign bit.";
        Less "less" "1 if `a < b`, else 0. Comparisons take strings too.";
        LessEqual "lequ" "1 if `a <= b`, else 0.";
        Greater "big" "1 if `a > b`, else 0.";
        GreaterEqual "bequ" "1 if `a >= b`, else 0.";
        Equal "equ" "1 if `a == b`, else 0.";
        NotEqual "iequ" "1 if `a != b`, else 0.";
        BitAnd "band" "`a & b` on ints.";
        BitXor "bxor" "`a ^ b` on ints.";
        BitOr "bor" "`a | b` on ints.";
        And "land" "1 if both are true, else 0. It does not short-circuit.";
        Or "lor" "1 if either is true, else 0.";
        Index "index" "Element `b` of the sequence `a`.";
    }
}

/// The documentation of a field, which means the same in every instruction that has it.
macro_rules! meaning_of {
    (to) => {
        "The variable that takes the result."
    };
    (name) => {
        "The variable that it acts on, without reading it."
    };
    (value) => {
        "The variable or literal that is read."
    };
    (op) => {
        "What is computed."
    };
    (left) => {
        "The operator's `a`."
    };
    (right) => {
        "The operator's `b`."
    };
    (sequence) => {
        "What holds the element."
    };
    (index) => {
        "An int, counting from 0."
    };
    (object) => {
        "What holds the member."
    };
    (key) => {
        "The member's name, which is not looked up as a variable."
    };
    (offset) => {
        "A distance in instructions, from the next one."
    };
    (condition) => {
        "False if it is null or a zero, and otherwise true."
    };
    (function) => {
        "What holds the function or method to call."
    };
    (class) => {
        "What holds the class to make an object of."
    };
    (arguments) => {
        "One for each parameter, but for a method's own object."
    };
    (elements) => {
        "The contents, in order."
    };
    (length) => {
        "An int that is not negative."
    };
    (port) => {
        "A string that names a service of the VM, such as `print`."
    };
    (argument) => {
        "What the port is given."
    };
}

/// Defines `Instruction` from rows of `opcode Variant { field: Kind } "syntax"...;`. The fields
/// are in file order. A syntax names them among fixed words, and the first is the usual one.
macro_rules! instructions {
    ($($(#[$doc:meta])* $opcode:literal $variant:ident $({ $($field:ident: $kind:ident),+ })? $($syntax:literal)+;)+) => {
        /// One statement of three-address code. Its operands index the program's constants.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub enum Instruction {
            $($(#[$doc])* $variant $({ $(#[doc = meaning_of!($field)] $field: field::$kind),+ })?,)+
        }

        pub(super) const SPECS: &[Spec] = &[$(Spec {
            opcode: $opcode,
            fields: &[$($((stringify!($field), Kind::$kind)),+)?],
            syntaxes: &[$($syntax),+],
        }),+];

        impl Instruction {
            /// The opcode, and each field as in the file but for the length of a list.
            pub(super) fn to_words(&self) -> (u8, Vec<u32>) {
                let mut words = Vec::new();
                let opcode = match self {
                    $(Instruction::$variant $({ $($field),+ })? => {
                        $($($field.write(&mut words);)+)?
                        $opcode
                    })+
                };
                (opcode, words)
            }

            pub(super) fn from_words(opcode: u8, words: Vec<u32>) -> Option<Instruction> {
                let words = &mut words.into_iter();
                Some(match opcode {
                    $($opcode => Instruction::$variant $({ $($field: Field::read(words)?),+ })?,)+
                    _ => return None,
                })
            }
        }
    };
}

instructions! {
    /// Copies a value. A sequence or an object is shared, not duplicated.
    0x01 Assign { to: Name, value: Value } "to = ASSIGN value";
    /// Applies an operator to one value.
    0x02 Unary { to: Name, op: Unary, value: Value } "to = UNARY op value";
    /// Applies an operator to two values.
    0x03 Binary { to: Name, op: Binary, left: Value, right: Value } "to = BINARY left op right";
    /// Replaces one element. An index out of range raises an error.
    0x04 SetElement { sequence: Name, index: Value, value: Value } "sequence [ index ] = value";
    /// Reads one element, counting from 0.
    0x05 GetElement { to: Name, index: Value, sequence: Value } "to = sequence [ index ]";
    /// Replaces a member that the object's class declares.
    0x06 SetMember { object: Name, key: Name, value: Value } "object . key = value";
    /// Reads a member. A method comes bound to its object.
    0x07 GetMember { to: Name, key: Name, object: Value } "member to object key" "to = object . key";
    /// Always jumps.
    0x08 Goto { offset: Offset } "goto offset";
    /// Jumps if the condition is true.
    0x09 If { condition: Value, offset: Offset } "if condition => offset";
    /// Runs a function or a bound method in a new frame.
    0x0a Call { to: Name, function: Value, arguments: Values } "call to function : arguments";
    /// Ends the frame, and in the entry code the program.
    0x0b Return { value: Value } "return value";
    /// Runs a class's body to make an object, and then its `__init__`, if it has one.
    0x0c New { to: Name, class: Value, arguments: Values } "new to class arguments";
    /// A sequence of these values.
    0x0d List { to: Name, elements: Values } "list to elements";
    /// A sequence of nulls.
    0x0e Array { to: Name, length: Value } "array to length";
    /// A hint, with no effect.
    0x0f Free { name: Name } "free name";
    /// Opens a scope within the frame.
    0x10 PushScope "pushscope";
    /// Drops the innermost scope, and the variables that were created in it.
    0x11 PopScope "popscope";
    /// Creates a null variable in the innermost scope.
    0x12 Def { name: Name } "def name";
    /// Installs a handler, which lasts until it is used or popped, or the frame ends.
    0x13 PushCatch { offset: Offset } "pushcatch offset";
    /// Removes the frame's newest `pushcatch` handler.
    0x14 PopCatch "popcatch";
    /// Reads the value that was caught last.
    0x15 GetException { to: Name } "getexception to";
    /// Calls a port, whose result, if any, overwrites the argument.
    0x16 Sfn { port: Value, argument: Value } "sfn port argument";
    /// Guards the next `offset` instructions, with a handler just after them.
    0x1a Try { offset: Offset } "try offset";
    /// Unwinds to the newest handler, with any value as the exception.
    0x1b Throw { value: Value } "throw value";
    /// Makes `getexception` give null again.
    0x1c ResetException "resetexceptionflag";
}

impl Instruction {
    /// The distance of a jump or a handler, in instructions from the next one.
    pub fn offset(&self) -> Option<i32> {
        use Instruction::{Goto, If, PushCatch, Try};
        match *self {
            Goto { offset } | If { offset, .. } | PushCatch { offset } | Try { offset } => {
                Some(offset)
            }
            _ => None,
        }
    }

    /// Where a jump or handler leads, if this is instruction `index`.
    pub fn target(&self, index: usize) -> Option<i64> {
        Some(index as i64 + 1 + i64::from(self.offset()?))
    }

    /// The variable that it assigns. A port's argument is not counted.
    pub fn destination(&self) -> Option<Operand> {
        let (opcode, words) = self.to_words();
        match Spec::of(opcode)?.fields {
            [("to", _), ..] => Some(Operand(words[0])),
            _ => None,
        }
    }

    /// The operands whose values it reads.
    pub fn sources(&self) -> Vec<Operand> {
        let mut sources = Vec::new();
        self.map_fields(|field, operand| {
            if !matches!(field, "to" | "name" | "key") {
                sources.push(operand);
            }
            operand
        });
        sources
    }

    /// A copy with each variable and literal replaced. A member's name is neither.
    pub fn map_operands(&self, mut replace: impl FnMut(Operand) -> Operand) -> Instruction {
        self.map_fields(|field, operand| if field == "key" { operand } else { replace(operand) })
    }

    fn map_fields(&self, mut replace: impl FnMut(&str, Operand) -> Operand) -> Instruction {
        let (opcode, mut words) = self.to_words();
        let fields = Spec::of(opcode).map_or(&[][..], |spec| spec.fields);
        for (position, word) in words.iter_mut().enumerate() {
            // The last field may be a list, which takes all the words that are left.
            let (field, kind) = fields[position.min(fields.len() - 1)];
            if matches!(kind, Kind::Name | Kind::Value | Kind::Values) {
                *word = replace(field, Operand(*word)).0;
            }
        }
        Instruction::from_words(opcode, words).expect("only operands have changed")
    }
}

/// What a field of an instruction holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// An identifier.
    Name,
    /// An identifier or a literal.
    Value,
    /// Any number of values; always the last field.
    Values,
    Offset,
    Unary,
    Binary,
}

impl Kind {
    /// Empty unless this is an operator.
    pub fn mnemonics(self) -> &'static [&'static str] {
        match self {
            Kind::Unary => UnaryOp::MNEMONICS,
            Kind::Binary => BinaryOp::MNEMONICS,
            _ => &[],
        }
    }
}

/// The Rust type of each [`Kind`], under the same name.
mod field {
    pub type Name = super::Operand;
    pub type Value = super::Operand;
    pub type Values = Vec<super::Operand>;
    pub type Offset = i32;
    pub type Unary = super::UnaryOp;
    pub type Binary = super::BinaryOp;
}

/// One row of the table.
pub(super) struct Spec {
    pub opcode: u8,
    pub fields: &'static [(&'static str, Kind)],
    pub syntaxes: &'static [&'static str],
}

impl Spec {
    pub fn of(opcode: u8) -> Option<&'static Spec> {
        SPECS.iter().find(|spec| spec.opcode == opcode)
    }

    /// The position and kind of the field that a word of a syntax names, if it is not a fixed word.
    pub fn field(&self, word: &str) -> Option<(usize, Kind)> {
        self.fields.iter().position(|field| field.0 == word).map(|at| (at, self.fields[at].1))
    }
}

/// A field as the 32-bit words of a file.
trait Field: Sized {
    fn write(&self, words: &mut Vec<u32>);
    fn read(words: &mut impl Iterator<Item = u32>) -> Option<Self>;
}

impl Field for Operand {
    fn write(&self, words: &mut Vec<u32>) {
        words.push(self.0);
    }

    fn read(words: &mut impl Iterator<Item = u32>) -> Option<Self> {
        words.next().map(Operand)
    }
}

impl Field for i32 {
    fn write(&self, words: &mut Vec<u32>) {
        words.push(self.cast_unsigned());
    }

    fn read(words: &mut impl Iterator<Item = u32>) -> Option<Self> {
        words.next().map(u32::cast_signed)
    }
}

impl Field for Vec<Operand> {
    fn write(&self, words: &mut Vec<u32>) {
        words.extend(self.iter().map(|operand| operand.0));
    }

    fn read(words: &mut impl Iterator<Item = u32>) -> Option<Self> {
        Some(words.map(Operand).collect())
    }
}
