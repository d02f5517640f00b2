//! The .asm format of the Mandrill VM of 2026. Text is its only form: the course gives no opcodes.

mod assemble;
mod codec;
mod disassemble;
mod instruction;
mod program;

pub use assemble::assemble;
pub use codec::{decode, encode};
pub use disassemble::disassemble;
pub use instruction::Instruction;
pub use program::{HALT, HEAP_START, INSTRUCTION_BYTES, Program, WORD_BYTES};

use crate::format::Format;
pub use crate::mandrill::Operator;

/// The entry points for tools that handle any format.
pub static FORMAT: Format = Format {
    name: "mandrill-2026",
    bytecode_extension: "asm",
    text_extension: "asm",
    has_common_extension: true,
    is_binary: false,
    // It has no header, and begins just as the assembly text of 2025 does.
    recognises: |_| false,
    uses_extensions: |_| false,
    assemble: |source| Ok(encode(&assemble(source)?)),
    disassemble: |bytes, comments| Ok(disassemble(&decode(bytes)?, comments)),
};
