//! The .cby format of the cilly VM: one run of stack code, written as decimal numbers.

mod assemble;
mod codec;
mod disassemble;
mod instruction;
mod program;

pub use assemble::assemble;
pub use codec::{decode, encode};
pub use disassemble::disassemble;
pub use instruction::Instruction;
pub use program::Program;

use crate::format::Format;

/// The entry points for tools that handle any format.
pub static FORMAT: Format = Format {
    name: program::NAME,
    bytecode_extension: "cby",
    text_extension: "cbyasm",
    has_common_extension: false,
    is_binary: false,
    recognises: codec::recognises,
    uses_extensions: |bytes| decode(bytes).is_ok_and(|program| program.check_stock().is_err()),
    assemble: |source| Ok(encode(&assemble(source)?)),
    disassemble: |bytes, comments| Ok(disassemble(&decode(bytes)?, comments)),
};
