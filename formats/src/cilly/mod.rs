//! The .cby format of the cilly VM: one run of stack code, written as decimal numbers.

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
    name: "cilly",
    bytecode_extension: "cby",
    text_extension: "cbyasm",
    is_binary: false,
    recognises: codec::recognises,
    uses_extensions: |bytes| decode(bytes).is_ok_and(|program| program.check_stock().is_err()),
    assemble: |source| Ok(encode(&assemble(source)?)),
    disassemble: |bytes, comments| Ok(disassemble(&decode(bytes)?, comments)),
};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    pub code: Vec<Instruction>,
}

impl Program {
    /// Refuses a program that has an extended instruction.
    pub fn check_stock(&self) -> Result<(), LoadError> {
        let Some((index, spec)) = first_extended(&self.code) else { return Ok(()) };
        Err(LoadError::extended(FORMAT.name, &format!("instruction {index}"), spec))
    }
}
