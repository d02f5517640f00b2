//! A whole lifted program.

use cranelift_entity::PrimaryMap;

use super::names::RoutineId;
use super::places::{Access, CELL_BYTES, Region};
use super::routine::Routine;

pub(crate) type Routines = PrimaryMap<RoutineId, Routine>;

/// A whole lifted program.
pub(crate) struct Unit {
    pub routines: Routines,
    /// Every value is a word of this many bits, 32 or 64. A double is a 64-bit word.
    pub word_bits: u32,
    /// How many global cells there are.
    pub cells: usize,
    /// The first value of each cell that does not start as 0.
    pub initial_cells: Vec<(u32, i64)>,
    /// The sizes in bytes of the other regions. They start as zeros.
    pub memory_bytes: usize,
    pub mark_bytes: usize,
    pub stack_bytes: usize,
    /// If set, the first operand of a fault is the height of the operand stack's lower part, which
    /// is in [`Region::Stack`].
    pub has_stack_in_memory: bool,
    /// The size of the VM's call stack, in whatever the VM counts: slots or calls. Every other
    /// amount of stack in lifted code is in the same unit.
    pub stack_limit: u64,
    pub checks: StackChecks,
}

impl Unit {
    /// A program with no memory and no stack.
    pub fn new(routines: Routines, word_bits: u32, checks: StackChecks) -> Unit {
        Unit {
            routines,
            word_bits,
            cells: 0,
            initial_cells: Vec::new(),
            memory_bytes: 0,
            mark_bytes: 0,
            stack_bytes: 0,
            has_stack_in_memory: false,
            stack_limit: 0,
            checks,
        }
    }

    pub fn shape(&self) -> UnitShape {
        UnitShape {
            word_bits: self.word_bits,
            cell_bytes: self.cells * CELL_BYTES,
            memory_bytes: self.memory_bytes,
            mark_bytes: self.mark_bytes,
            stack_bytes: self.stack_bytes,
        }
    }
}

/// What a pass on one routine knows of the whole unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UnitShape {
    pub word_bits: u32,
    cell_bytes: usize,
    memory_bytes: usize,
    mark_bytes: usize,
    stack_bytes: usize,
}

impl UnitShape {
    /// How many elements a region has, but no more than a positive word can count.
    pub fn length(&self, access: Access) -> i64 {
        let bytes = match access.region {
            Region::Cells => self.cell_bytes,
            Region::Memory => self.memory_bytes,
            Region::Marks => self.mark_bytes,
            Region::Stack => self.stack_bytes,
        };
        ((bytes / usize::from(access.bytes)) as i64).min(i64::MAX >> (64 - self.word_bits))
    }
}

/// How closely lifted code watches for a stack overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StackChecks {
    /// One check on entry to a routine, for the most that it could need. If that fails, the
    /// program is close to overflowing its stack, and is run again with exact checks.
    Coarse,
    /// A check at each instruction that could overflow.
    Exact,
}
