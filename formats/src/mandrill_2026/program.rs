//! What an `.asm` file holds, once it is read.

use super::instruction::Instruction;
use crate::mandrill;

/// A code address is an instruction's index times this.
pub const INSTRUCTION_BYTES: i64 = mandrill::INSTRUCTION_BYTES as i64;

/// A jump to exactly this address ends the run.
pub const HALT: i64 = mandrill::HALT as i64;

/// The address of the heap's first word.
pub const HEAP_START: i64 = 0x1_0000;

/// The size of a word of the heap: an element, a character or a local.
pub const WORD_BYTES: i64 = 4;

/// A whole file. It has no header, no labels and no data.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// The run starts at the first instruction, and must not pass the last.
    pub code: Vec<Instruction>,
}
