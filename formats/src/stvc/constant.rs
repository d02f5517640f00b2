//! The constant table, which holds identifiers as well as literals.

use std::collections::HashMap;
use std::ops::Index;

/// An index into the constant table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Operand(pub u32);

/// Floating-point numbers are kept as bits, so that equal constants are those with equal bytes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Null,
    Int(i32),
    Float(u32),
    Double(u64),
    String(Vec<u8>),
    Identifier(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    /// `.1`: belongs to one frame, whatever its scopes.
    Temporary,
    /// `#1`: for an anonymous function or class.
    Internal,
    User,
}

impl NameKind {
    /// Nothing for a malformed identifier.
    pub fn of(name: &str) -> Option<NameKind> {
        let is_number = |rest: &[u8]| !rest.is_empty() && rest.iter().all(u8::is_ascii_digit);
        match name.as_bytes() {
            [b'.', rest @ ..] => is_number(rest).then_some(NameKind::Temporary),
            [b'#', rest @ ..] => is_number(rest).then_some(NameKind::Internal),
            [] | [b'0'..=b'9', ..] => None,
            name => name
                .iter()
                .all(|&c| c.is_ascii_alphanumeric() || c == b'_')
                .then_some(NameKind::User),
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

    pub fn intern(&mut self, constant: Constant) -> Operand {
        *self.operands.entry(constant).or_insert_with_key(|constant| {
            self.entries.push(constant.clone());
            Operand(self.entries.len() as u32 - 1)
        })
    }

    pub fn identifier(&mut self, name: &str) -> Operand {
        self.intern(Constant::Identifier(name.to_owned()))
    }

    pub fn temporary(&mut self, number: u32) -> Operand {
        self.intern(Constant::Identifier(format!(".{number}")))
    }

    pub fn int(&mut self, value: i32) -> Operand {
        self.intern(Constant::Int(value))
    }

    pub fn float(&mut self, value: f32) -> Operand {
        self.intern(Constant::Float(value.to_bits()))
    }

    pub fn double(&mut self, value: f64) -> Operand {
        self.intern(Constant::Double(value.to_bits()))
    }

    pub fn string(&mut self, bytes: impl AsRef<[u8]>) -> Operand {
        self.intern(Constant::String(bytes.as_ref().to_vec()))
    }

    pub fn find(&self, constant: &Constant) -> Option<Operand> {
        self.operands.get(constant).copied()
    }

    pub fn entries(&self) -> &[Constant] {
        &self.entries
    }

    /// Nothing for a literal.
    pub fn name(&self, operand: Operand) -> Option<&str> {
        match &self[operand] {
            Constant::Identifier(name) => Some(name),
            _ => None,
        }
    }

    /// Nothing for a literal.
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
