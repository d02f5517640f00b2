//! The .mbc format of the Mandrill VM: a count of variables and one run of stack code.

mod assemble;
mod codec;
mod disassemble;
mod instruction;
mod program;

pub use assemble::assemble;
pub use codec::{decode, encode};
pub use disassemble::disassemble;
pub use instruction::{Instruction, Operator};
pub use program::{HALT, INSTRUCTION_BYTES, MAX_VARIABLES, Program};

use crate::format::Format;

/// The entry points for tools that handle any format.
pub static FORMAT: Format = Format {
    name: program::NAME,
    bytecode_extension: "mbc",
    text_extension: "mbcasm",
    has_common_extension: false,
    is_binary: true,
    recognises: |bytes| bytes.starts_with(codec::MAGIC),
    uses_extensions: |bytes| decode(bytes).is_ok_and(|program| program.check_stock().is_err()),
    assemble: |source| Ok(encode(&assemble(source)?)),
    disassemble: |bytes, comments| Ok(disassemble(&decode(bytes)?, comments)),
};
