//! What a `.cby` file holds, once it is decoded.

use super::instruction::Instruction;
use crate::load_error::LoadError;
use crate::table::first_extended;

/// What the format and its VM are called in profiles and messages.
pub(super) const NAME: &str = "cilly";

/// A whole file. It declares nothing: functions and globals exist only as the code uses them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// The run starts at the first instruction, and ends when it leaves the last.
    pub code: Vec<Instruction>,
}

impl Program {
    /// Refuses a program that has an extended instruction.
    pub fn check_stock(&self) -> Result<(), LoadError> {
        let Some((index, spec)) = first_extended(&self.code) else { return Ok(()) };
        Err(LoadError::extended(NAME, &format!("instruction {index}"), spec))
    }
}
