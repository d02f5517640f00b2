//! The o0 format of navm: globals, and functions of stack code.

mod assemble;
mod codec;
mod disassemble;
mod instruction;
mod program;

pub use assemble::assemble;
pub use codec::{decode, encode};
pub use disassemble::disassemble;
pub use instruction::Instruction;
pub use program::{Function, Global, Program};

use crate::format::Format;

/// The entry points for tools that handle any format.
pub static FORMAT: Format = Format {
    name: program::NAME,
    bytecode_extension: "o0",
    text_extension: "o0asm",
    has_common_extension: false,
    is_binary: true,
    recognises: |bytes| bytes.starts_with(codec::MAGIC),
    uses_extensions: |bytes| decode(bytes).is_ok_and(|program| program.check_stock().is_err()),
    assemble: |source| Ok(encode(&assemble(source)?)),
    disassemble: |bytes, comments| Ok(disassemble(&decode(bytes)?, comments)),
};
