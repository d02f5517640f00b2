//! What an `.stvc` file holds, once it is decoded.

use super::constant::{Constants, Operand};
use super::instruction::Instruction;

/// In a program that loads, every operand is of the right kind, equal names are equal operands,
/// and every jump lands in its own body or just past it.
///
/// A [`CodeAddress`](crate::CodeAddress) numbers the declarations from 0, and then the entry code.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    /// Every name and literal that an operand can stand for.
    pub constants: Constants,
    /// The functions and classes, which all exist before the entry code starts.
    pub declarations: Vec<Declaration>,
    /// The code outside any declaration, where the run starts.
    pub entry: Vec<Instruction>,
}

/// A function or a class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    /// The global variable that holds it.
    pub name: Operand,
    /// Its header.
    pub kind: DeclarationKind,
    /// What a `call` runs, or for a class, what `new` runs to give the members their values.
    pub code: Vec<Instruction>,
}

/// What a declaration is, with the variables that its header names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    /// Run by `call`.
    Function {
        /// The identifiers that take the arguments, in order.
        parameters: Vec<Operand>,
    },
    /// Run by `new`.
    Class {
        /// All that its objects have. None can be added later.
        members: Vec<Member>,
    },
}

/// A field or a method of a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Member {
    /// An identifier, which is also a variable of the class's body.
    pub name: Operand,
    /// Whether it holds a function that is bound to each object as that is made.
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
