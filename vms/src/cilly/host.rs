//! The instructions that reach beyond the stack. Both engines run this code.

use toolkit_formats::InstructionSet;
use toolkit_formats::cilly::Instruction;

use crate::io::parse;
use crate::memory::Cells;
use crate::{Io, Stop, native};

/// Beside input and output, native code asks why an address is bad.
pub(super) struct Host {
    pub cells: Cells,
}

impl native::Host for Host {
    fn serve(&mut self, opcode: u32, io: &mut Io<'_>, [x, _]: [i64; 2]) -> Result<i64, Stop> {
        match Instruction::build(opcode, [0; 2]).ok_or(Stop::HandOver)? {
            Instruction::LoadMemory | Instruction::StoreMemory => self.cells.index(x).map(|_| 0),
            instruction => serve(instruction, io, x as i32).map(i64::from),
        }
    }
}

/// Runs an instruction that takes at most the one operand `x` and gives at most one result.
pub(super) fn serve(instruction: Instruction, io: &mut Io<'_>, x: i32) -> Result<i32, Stop> {
    use Instruction::*;
    match instruction {
        GetInt => {
            let word = io.read_word(|byte| b" \t\n\x0b\x0c\r".contains(&byte))?;
            return parse(&word, "a 32-bit integer");
        }
        ReadByte => return Ok(io.read_byte_or_end()? as i32),
        PrintItem => io.write_integer(x.into())?,
        PrintNewline => io.write(b"\n")?,
        WriteByte => io.write(&[x as u8])?,
        Exit => return Err(Stop::Exit(x as u8)),
        _ => unreachable!("`{instruction}` needs only the stack"),
    }
    Ok(0)
}
