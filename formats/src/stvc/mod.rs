//! STVC-TAC: three-address code over a table of constants, with functions and classes.

mod assemble;
mod codec;
mod constant;
mod disassemble;
mod instruction;
mod lexer;
mod program;
mod structure;

pub use assemble::assemble;
pub use codec::{decode, encode};
pub use constant::{Constant, Constants, NameKind, Operand};
pub use disassemble::disassemble;
pub use instruction::{BinaryOp, Instruction, UnaryOp};
pub use program::{Declaration, DeclarationKind, Member, Program};

use crate::format::Format;

/// The entry points for tools that handle any format.
pub static FORMAT: Format = Format {
    name: "stvc",
    bytecode_extension: "stvc",
    text_extension: "tac",
    has_common_extension: false,
    is_binary: true,
    recognises: |bytes| bytes.starts_with(codec::MAGIC),
    uses_extensions: |_| false,
    assemble: |source| Ok(encode(&assemble(source)?)),
    disassemble: |bytes, comments| Ok(disassemble(&decode(bytes)?, comments)),
};

#[cfg(test)]
mod tests;
