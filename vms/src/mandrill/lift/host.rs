//! The part of the Mandrill VM that native code calls.

use toolkit_formats::InstructionSet;
use toolkit_formats::mandrill::Instruction;

use crate::io::Io;
use crate::mandrill::faults::destination;
use crate::mandrill::host;
use crate::memory::IndexedMemory;
use crate::native::host::{Host, Regions};
use crate::stop::Stop;

/// Beside input and output, native code asks why an address or a jump is bad.
pub(super) struct MandrillHost {
    /// The length of the code.
    pub instructions: usize,
    /// Only its bounds are used. Native code has the contents.
    pub memory: IndexedMemory,
}

impl Host for MandrillHost {
    fn execute(
        &mut self,
        opcode: u32,
        io: &mut Io<'_>,
        [x, _]: [i64; 2],
        _: Regions<'_>,
    ) -> Result<i64, Stop> {
        match Instruction::build(opcode, [0; 2]).ok_or(Stop::HandOver)? {
            Instruction::MLoad | Instruction::MStore => self.memory.index(x).map(|_| 0),
            Instruction::Jump(_) => destination(x as u32, self.instructions).map(|_| 0),
            instruction => host::execute(instruction, io, x),
        }
    }
}
