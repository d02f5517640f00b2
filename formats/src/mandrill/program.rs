//! What an `.mbc` file holds, once it is decoded.

use super::instruction::Instruction;
use crate::load_error::LoadError;
use crate::table::first_extended;

/// What the format and its VM are called in profiles and messages.
pub(super) const NAME: &str = "mandrill";

/// A code address is an instruction's index times this.
pub const INSTRUCTION_BYTES: u32 = 8;

/// A jump to this address ends the run.
pub const HALT: u32 = 0xFFFF_FFFF;

/// The header gives the size of the data in bytes, and each variable takes this many.
pub(super) const VARIABLE_BYTES: u32 = 4;

/// The most variables that a header can declare.
pub const MAX_VARIABLES: u32 = u32::MAX / VARIABLE_BYTES;

/// A whole file. The VM has no functions, so it is one run of code.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// How many there are. They are numbered from 0, and each starts as 0.
    pub variables: u32,
    /// The run starts at the first instruction, and must not pass the last.
    pub code: Vec<Instruction>,
}

impl Program {
    /// Refuses a program that has an extended instruction.
    pub fn check_stock(&self) -> Result<(), LoadError> {
        let Some((index, spec)) = first_extended(&self.code) else { return Ok(()) };
        Err(LoadError::extended(NAME, &format!("instruction {index}"), spec))
    }
}
