//! The instructions that reach beyond the stack. Both engines run this code.

use toolkit_formats::navm::Instruction;

use super::faults::missing;
use super::heap::Heap;
use super::loaded::Loaded;
use crate::io::{Io, parse};
use crate::memory::to_index;
use crate::stop::{FaultKind, Stop};

/// The heap, and the instructions that use it or the input and output.
pub(super) struct Host<'a> {
    loaded: &'a Loaded,
    pub heap: Heap,
}

impl<'a> Host<'a> {
    pub fn new(loaded: &'a Loaded) -> Host<'a> {
        let Loaded { program, global_addresses, limits, .. } = loaded;
        let heap = Heap::new(&program.globals, global_addresses, limits.memory_bytes);
        Host { loaded, heap }
    }

    /// Runs an instruction that takes at most the one operand `x` and gives at most one result.
    pub fn execute(
        &mut self,
        instruction: Instruction,
        io: &mut Io<'_>,
        x: u64,
    ) -> Result<u64, Stop> {
        use Instruction::*;
        match instruction {
            Alloc => return self.heap.allocate(x),
            ScanI => return Ok(parse::<i64>(&word(io)?, "a 64-bit integer")? as u64),
            ScanF => return Ok(parse::<f64>(&word(io)?, "a number")?.to_bits()),
            ScanC => {
                let ended =
                    || FaultKind::BadInput.stop("expected a character, but the input has ended");
                return io.read_byte()?.map(u64::from).ok_or_else(ended);
            }
            ReadB => return Ok(io.read_byte_or_end()? as u64),
            Free => self.heap.free(x)?,
            PrintI => io.write_integer(x as i64)?,
            PrintC if (x as u8).is_ascii() => io.write(&[x as u8])?,
            PrintC => io.write(char::from(x as u8).encode_utf8(&mut [0; 2]).as_bytes())?,
            PrintF => io.write_fixed(f64::from_bits(x))?,
            // The text is the file's, whatever has been stored in the global since.
            PrintS => {
                let global = self.loaded.program.globals.get(to_index(x));
                io.write(&global.ok_or_else(|| missing("global", x))?.bytes)?;
            }
            PrintLn => io.write(b"\r\n")?,
            WriteB => io.write(&[x as u8])?,
            Exit => return Err(Stop::Exit(x as u8)),
            _ => unreachable!("`{instruction}` needs only the stack"),
        }
        Ok(0)
    }
}

/// The one separator after the word is consumed with it.
fn word(io: &mut Io<'_>) -> Result<Vec<u8>, Stop> {
    let word = io.read_word(|byte| b" \t\r\n".contains(&byte))?;
    io.read_byte()?;
    Ok(word)
}
