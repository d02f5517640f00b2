//! The instruction table. Unlike a stack machine's, each row gives its own syntax.

use super::Operand;

macro_rules! operators {
    ($name:ident: $($variant:ident $mnemonic:literal),+) => {
        /// In the order of their numbers, which start at 1.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $($variant,)+
        }

        impl $name {
            pub const MNEMONICS: &[&str] = &[$($mnemonic),+];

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

operators!(UnaryOp: Pos "pos", Neg "neg", Complement "cpl", Not "not", Array "arr");

operators!(BinaryOp:
    Add "add", Sub "sub", Mul "mul", Div "div", Mod "mod", ShiftLeft "lsh", ShiftRight "rsh",
    Less "less", LessEqual "lequ", Greater "big", GreaterEqual "bequ", Equal "equ", NotEqual "iequ",
    BitAnd "band", BitXor "bxor", BitOr "bor", And "land", Or "lor", Index "index"
);

/// Defines `Instruction` from rows of `opcode Variant { field: Kind } "syntax"...;`. The fields
/// are in file order. A syntax names them among fixed words, and the first is the usual one.
macro_rules! instructions {
    ($($(#[$doc:meta])* $opcode:literal $variant:ident $({ $($field:ident: $kind:ident),+ })? $($syntax:literal)+;)+) => {
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub enum Instruction {
            $($(#[$doc])* $variant $({ $($field: field::$kind),+ })?,)+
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
    0x01 Assign { to: Name, value: Value } "to = ASSIGN value";
    0x02 Unary { to: Name, op: Unary, value: Value } "to = UNARY op value";
    0x03 Binary { to: Name, op: Binary, left: Value, right: Value } "to = BINARY left op right";
    0x04 SetElement { sequence: Name, index: Value, value: Value } "sequence [ index ] = value";
    0x05 GetElement { to: Name, index: Value, sequence: Value } "to = sequence [ index ]";
    0x06 SetMember { object: Name, key: Name, value: Value } "object . key = value";
    0x07 GetMember { to: Name, key: Name, object: Value } "member to object key" "to = object . key";
    0x08 Goto { offset: Offset } "goto offset";
    /// Jumps if the condition is true.
    0x09 If { condition: Value, offset: Offset } "if condition => offset";
    0x0a Call { to: Name, function: Value, arguments: Values } "call to function : arguments";
    0x0b Return { value: Value } "return value";
    0x0c New { to: Name, class: Value, arguments: Values } "new to class arguments";
    0x0d List { to: Name, elements: Values } "list to elements";
    /// A sequence of nulls.
    0x0e Array { to: Name, length: Value } "array to length";
    /// A hint, with no effect.
    0x0f Free { name: Name } "free name";
    0x10 PushScope "pushscope";
    0x11 PopScope "popscope";
    /// Creates a null variable in the innermost scope.
    0x12 Def { name: Name } "def name";
    0x13 PushCatch { offset: Offset } "pushcatch offset";
    0x14 PopCatch "popcatch";
    0x15 GetException { to: Name } "getexception to";
    /// Calls a port, whose result, if any, overwrites the argument.
    0x16 Sfn { port: Value, argument: Value } "sfn port argument";
    /// Guards the next `offset` instructions, with a handler just after them.
    0x1a Try { offset: Offset } "try offset";
    0x1b Throw { value: Value } "throw value";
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
        (Spec::of(opcode)?.fields.first()?.0 == "to").then(|| Operand(words[0]))
    }

    /// The operands whose values it reads.
    pub fn sources(&self) -> Vec<Operand> {
        let mut sources = Vec::new();
        self.map_fields(|field, operand| {
            sources.extend((!matches!(field, "to" | "name" | "key")).then_some(operand));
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
        for (word, &(field, kind)) in
            words.iter_mut().zip(fields.iter().chain(fields.last().into_iter().cycle()))
        {
            if matches!(kind, Kind::Name | Kind::Value | Kind::Values) {
                *word = replace(field, Operand(*word)).0;
            }
        }
        Instruction::from_words(opcode, words).expect("only operands have changed")
    }
}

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
