//! The o0 format of navm: globals, and functions of stack code.

mod assemble;
mod codec;
mod disassemble;
mod instruction;

pub use assemble::assemble;
pub use codec::{decode, encode};
pub use disassemble::disassemble;
pub use instruction::Instruction;

use crate::table::first_extended;
use crate::{Format, LoadError};

pub static FORMAT: Format = Format {
    name: "navm",
    bytecode_extension: "o0",
    text_extension: "o0asm",
    is_binary: true,
    recognises: |bytes| bytes.starts_with(codec::MAGIC),
    uses_extensions: |bytes| decode(bytes).is_ok_and(|program| program.check_stock().is_err()),
    assemble: |source| Ok(encode(&assemble(source)?)),
    disassemble: |bytes, comments| Ok(disassemble(&decode(bytes)?, comments)),
};

/// A program that loads has a function, no empty global, and a global for each function's name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    pub globals: Vec<Global>,
    /// The run starts in the first one.
    pub functions: Vec<Function>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Global {
    pub is_const: bool,
    /// Numbers in them are little-endian.
    pub bytes: Vec<u8>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Function {
    /// The index of the global that holds the name.
    pub name: u32,
    pub return_slots: u32,
    pub parameter_slots: u32,
    pub local_slots: u32,
    pub code: Vec<Instruction>,
}

impl Program {
    pub fn name_of(&self, function: &Function) -> &[u8] {
        self.globals.get(function.name as usize).map_or(&[], |global| &global.bytes)
    }

    /// Refuses a program that has an extended instruction.
    pub fn check_stock(&self) -> Result<(), LoadError> {
        self.functions.iter().enumerate().try_for_each(|(number, function)| {
            let Some((index, spec)) = first_extended(&function.code) else { return Ok(()) };
            let place = format!("instruction {index} of function {number}");
            Err(LoadError::extended(FORMAT.name, &place, spec))
        })
    }
}
