//! The .mbc format of the Mandrill VM: a count of variables and one run of stack code.

mod assemble;
mod codec;
mod disassemble;
mod instruction;

pub use assemble::assemble;
pub use codec::{decode, encode};
pub use disassemble::disassemble;
pub use instruction::{Instruction, Operator};

use crate::table::first_extended;
use crate::{Format, LoadError};

pub static FORMAT: Format = Format {
    name: "mandrill",
    bytecode_extension: "mbc",
    text_extension: "mbcasm",
    is_binary: true,
    recognises: |bytes| bytes.starts_with(codec::MAGIC),
    uses_extensions: |bytes| decode(bytes).is_ok_and(|program| program.check_stock().is_err()),
    assemble: |source| Ok(encode(&assemble(source)?)),
    disassemble: |bytes, comments| Ok(disassemble(&decode(bytes)?, comments)),
};

/// A code address is an instruction's index times this.
pub const INSTRUCTION_BYTES: u32 = 8;

/// A jump to this address ends the run.
pub const HALT: u32 = 0xFFFF_FFFF;

/// The most variables that a header can declare.
pub const MAX_VARIABLES: u32 = u32::MAX / codec::VARIABLE_BYTES;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    pub variables: u32,
    pub code: Vec<Instruction>,
}

impl Program {
    /// Refuses a program that has an extended instruction.
    pub fn check_stock(&self) -> Result<(), LoadError> {
        let Some((index, spec)) = first_extended(&self.code) else { return Ok(()) };
        Err(LoadError::extended(FORMAT.name, &format!("instruction {index}"), spec))
    }
}
