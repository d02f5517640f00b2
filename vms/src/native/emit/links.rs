//! Where generated code finds the run that it belongs to.

use crate::native::code::Region;

/// Addresses in the host's memory. They are compiled in, so the code serves one run only.
pub(in crate::native) struct Links {
    /// The first argument of the functions below.
    pub context: usize,
    /// `fn(context, opcode, a, b, fuel) -> result`, which may set the byte at `has_failed`.
    pub call_host: usize,
    pub has_failed: usize,
    /// `fn(context, site, fuel)`, with the operands in the array at `operands`.
    pub record_stop: usize,
    pub operands: usize,
    /// A word for the least that the stack pointer may be.
    pub stack_floor: usize,
    /// `fn(context, first, count, value, bytes)` and `fn(context, to, count, from, bytes)`.
    pub fill: usize,
    pub copy: usize,
    pub cells: Extent,
    pub memory: Extent,
    pub marks: Extent,
    pub stack: Extent,
}

/// The memory that holds a region.
#[derive(Clone, Copy)]
pub(in crate::native) struct Extent {
    pub address: usize,
    pub bytes: usize,
}

impl Links {
    pub fn region(&self, region: Region) -> Extent {
        match region {
            Region::Cells => self.cells,
            Region::Memory => self.memory,
            Region::Marks => self.marks,
            Region::Stack => self.stack,
        }
    }
}
