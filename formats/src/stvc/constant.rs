//! The constant table, which holds identifiers as well as literals.

use std::collections::HashMap;
use std::ops::Index;

/// An index into the constant table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Operand(pub u32);

/// Floating-point numbers are kept as bits, so that equal constants are those with equal bytes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// The value of a variable that `def` has just made.
    Null,
    /// The only integer type; truth values are 1 and 0.
    Int(i32),
    /// The bits of a single-precision number.
    Float(u32),
    /// The bits of a double-precision number.
    Double(u64),
    /// Bytes, in no particular encoding.
    String(Vec<u8>),
    /// The name of a variable or a member. Every other constant is a literal.
    Identifier(String),
}

/// What an identifier's first character says about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    /// `.1`: belongs to one frame, whatever its scopes.
    Temporary,
    /// `#1`: for an anonymous function or class.
    Internal,
    /// A name as in C, from the source program.
    User,
}

impl NameKind {
    /// Nothing for a malformed identifier.
    pub fn of(name: &str) -> Option<NameKind> {
        let is_number = |rest: &[u8]| !rest.is_empty() && rest.iter().all(u8::is_ascii_digit);
        match name.as_bytes() {
            [b'.', rest @ ..] if is_number(rest) => Some(NameKind::Temporary),
            [b'#', rest @ ..] if is_number(rest) => Some(NameKind::Internal),
            [] | [b'0'..=b'9', ..] => None,
            name if name.iter().all(|&c| c.is_ascii_alphanumeric() || c == b'_') => {
                Some(NameKind::User)
            }
            _ => None,
        }
    }
}

/// Holds each constant once, and `__init__` first.
#[derive(Clone, Debug, PartialEq)]
pub struct Constants {
    entries: Vec<Constant>,
    operands: HashMap<Constant, Operand>,
}

impl Default for Constants {
    fn default() -> Constants {
        let mut constants = Constants { entries: Vec::new(), operands: HashMap::new() };
        constants.identifier("__init__");
        constants
    }
}

impl Constants {
    /// The name of a class's constructor.
    pub const INIT: Operand = Operand(0);

    /// The operand for a constant, which is added to the table if it is new.
    pub fn intern(&mut self, constant: Constant) -> Operand {
        *self.operands.entry(constant).or_insert_with_key(|constant| {
            self.entries.push(constant.clone());
            Operand(self.entries.len() as u32 - 1)
        })
    }

    /// Interns a name. It is not checked to be well formed.
    pub fn identifier(&mut self, name: &str) -> Operand {
        self.intern(Constant::Identifier(name.to_owned()))
    }

    /// Interns the name `.number`.
    pub fn temporary(&mut self, number: u32) -> Operand {
        self.intern(Constant::Identifier(format!(".{number}")))
    }

    /// Interns an integer literal.
    pub fn int(&mut self, value: i32) -> Operand {
        self.intern(Constant::Int(value))
    }

    /// Interns a single-precision literal.
    pub fn float(&mut self, value: f32) -> Operand {
        self.intern(Constant::Float(value.to_bits()))
    }

    /// Interns a double-precision literal.
    pub fn double(&mut self, value: f64) -> Operand {
        self.intern(Constant::Double(value.to_bits()))
    }

    /// Interns a string literal.
    pub fn string(&mut self, bytes: impl AsRef<[u8]>) -> Operand {
        self.intern(Constant::String(bytes.as_ref().to_vec()))
    }

    /// As [`Constants::intern`], but adds nothing.
    pub fn find(&self, constant: &Constant) -> Option<Operand> {
        self.operands.get(constant).copied()
    }

    /// The table in file order, so that an [`Operand`] is an index into it.
    pub fn entries(&self) -> &[Constant] {
        &self.entries
    }

    /// The text of an identifier; `None` for a literal.
    pub fn name(&self, operand: Operand) -> Option<&str> {
        match &self[operand] {
            Constant::Identifier(name) => Some(name),
            _ => None,
        }
    }

    /// How an identifier is scoped; `None` for a literal.
    pub fn name_kind(&self, operand: Operand) -> Option<NameKind> {
        NameKind::of(self.name(operand)?)
    }
}

impl Index<Operand> for Constants {
    type Output = Constant;

    fn index(&self, operand: Operand) -> &Constant {
        &self.entries[operand.0 as usize]
    }
}
