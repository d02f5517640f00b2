//! The way back from native code into its VM.

use crate::io::Io;
use crate::stop::Stop;

/// The part of a VM that native code calls for input, output and the heap, and to word a fault. The
/// interpreter runs the same code, so the engines cannot differ there.
pub(crate) trait Host: Send {
    /// Runs the instruction with this opcode on its operands, the top one last.
    fn execute(
        &mut self,
        opcode: u32,
        io: &mut Io<'_>,
        operands: [i64; 2],
        regions: Regions<'_>,
    ) -> Result<i64, Stop>;
}

/// The memory of native code, lent to the host for one instruction.
#[derive(Default)]
pub(crate) struct Regions<'r> {
    /// The VM's heap or indexed memory.
    pub memory: &'r mut [u32],
    /// The bits that the VM keeps about it.
    pub marks: &'r mut [u64],
}
