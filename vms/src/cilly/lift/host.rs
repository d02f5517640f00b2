//! The part of the cilly VM that native code calls.

use toolkit_formats::InstructionSet;
use toolkit_formats::cilly::Instruction;

use crate::cilly::host;
use crate::io::Io;
use crate::memory::IndexedMemory;
use crate::native::host::{Host, Regions};
use crate::stop::Stop;

/// Beside input and output, native code asks why an address is bad.
pub(super) struct CillyHost {
    /// Only its bounds are used. Native code has the contents.
    pub memory: IndexedMemory,
}

impl Host for CillyHost {
    fn execute(
        &mut self,
        opcode: u32,
        io: &mut Io<'_>,
        [x, _]: [i64; 2],
        _: Regions<'_>,
    ) -> Result<i64, Stop> {
        match Instruction::build(opcode, [0; 2]).ok_or(Stop::HandOver)? {
            Instruction::LoadMemory | Instruction::StoreMemory => self.memory.index(x).map(|_| 0),
            instruction => host::execute(instruction, io, x as i32).map(i64::from),
        }
    }
}
