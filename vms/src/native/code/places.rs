//! Places in memory, and places where a run can stop.

use toolkit_formats::CodeAddress;

use crate::stop::Stop;

/// A cell takes this much of [`Region::Cells`], whatever the size of a word.
pub(crate) const CELL_BYTES: usize = 8;

/// The element whose number is the sum of a base, an index and this displacement. A host's
/// addressing mode has the same three parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Element {
    pub access: Access,
    pub displacement: i64,
}

/// A region, seen as an array of elements of one width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Access {
    pub region: Region,
    pub bytes: u8,
    pub is_signed: bool,
}

impl Access {
    /// An element of the indexed memory of the extended Mandrill and cilly VMs.
    pub const INDEXED_MEMORY: Access = Access { region: Region::Memory, bytes: 4, is_signed: true };
}

/// An array that the whole unit shares. No two regions overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Region {
    /// The global cells, 8 bytes each. A cell is reached either this way or by name, never both.
    Cells,
    /// The VM's heap or indexed memory.
    Memory,
    /// One bit for each word of the heap, on a VM whose frames lie among its arrays.
    Marks,
    /// The operand stack, on a VM where its height is not known at compile time.
    Stack,
}

/// A place where the run can stop.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    /// The instruction, then the calls through which it was inlined.
    pub call_stack: Vec<CodeAddress>,
    pub failure: Failure,
}

impl Site {
    /// The same place, with another reason to stop.
    pub fn with(&self, failure: Failure) -> Site {
        Site { call_stack: self.call_stack.clone(), failure }
    }
}

/// What it means to stop at a site.
#[derive(Clone, Debug)]
pub(crate) enum Failure {
    Stop(Stop),
    /// The host runs the instruction with this opcode on the first two operands, to learn what is wrong.
    /// If nothing is, the interpreter takes over.
    Diagnose(u32),
    /// A [coarse](StackChecks::Coarse) check has failed.
    NearOverflow,
}

impl Failure {
    pub const HAND_OVER: Failure = Failure::Stop(Stop::HandOver);
}
