//! STVC-TAC: three-address code over a table of constants, with functions and classes.

mod assemble;
mod codec;
mod constant;
mod disassemble;
mod instruction;
mod lexer;
mod structure;

pub use assemble::assemble;
pub use codec::{decode, encode};
pub use constant::{Constant, Constants, NameKind, Operand};
pub use disassemble::disassemble;
pub use instruction::{BinaryOp, Instruction, UnaryOp};

use crate::Format;

pub static FORMAT: Format = Format {
    name: "stvc",
    bytecode_extension: "stvc",
    text_extension: "tac",
    is_binary: true,
    recognises: |bytes| bytes.starts_with(codec::MAGIC),
    uses_extensions: |_| false,
    assemble: |source| Ok(encode(&assemble(source)?)),
    disassemble: |bytes, comments| Ok(disassemble(&decode(bytes)?, comments)),
};

/// In a program that loads, every operand is of the right kind, equal names are equal operands,
/// and every jump lands in its own body or just past it.
///
/// A [`CodeAddress`](crate::CodeAddress) numbers the declarations from 0, and then the entry code.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub constants: Constants,
    pub declarations: Vec<Declaration>,
    pub entry: Vec<Instruction>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    /// The global variable that holds it.
    pub name: Operand,
    pub kind: DeclarationKind,
    pub code: Vec<Instruction>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Function { parameters: Vec<Operand> },
    Class { members: Vec<Member> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Member {
    pub name: Operand,
    pub is_method: bool,
}

impl Program {
    /// Each declaration's code, and last the entry code.
    pub fn bodies(&self) -> impl Iterator<Item = &[Instruction]> {
        self.declarations.iter().map(|declaration| &declaration.code[..]).chain([&self.entry[..]])
    }
}

impl DeclarationKind {
    /// The variables that its code starts with: the parameters or the members.
    pub fn variables(&self) -> Vec<Operand> {
        match self {
            DeclarationKind::Function { parameters } => parameters.clone(),
            DeclarationKind::Class { members } => members.iter().map(|it| it.name).collect(),
        }
    }
}

#[cfg(test)]
mod tests;
