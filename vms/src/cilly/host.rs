//! The instructions that reach beyond the stack. Both engines run this code.

use toolkit_formats::cilly::Instruction;

use crate::io::{Io, parse};
use crate::stop::Stop;

/// Runs an instruction that takes at most the one operand `x` and gives at most one result.
pub(super) fn execute(instruction: Instruction, io: &mut Io<'_>, x: i32) -> Result<i32, Stop> {
    use Instruction::*;
    match instruction {
        GetInt => return parse(&io.read_unicode_word()?, "a 32-bit integer"),
        ReadByte => return Ok(io.read_byte_or_end()? as i32),
        PrintItem => io.write_integer(x.into())?,
        PrintNewline => io.write(b"\n")?,
        WriteByte => io.write(&[x as u8])?,
        Exit => return Err(Stop::Exit(x as u8)),
        _ => unreachable!("`{instruction}` needs only the stack"),
    }
    Ok(0)
}
