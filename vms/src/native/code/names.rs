//! The names by which lifted code refers to its own parts.

use cranelift_entity::entity_impl;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RoutineId(u32);
entity_impl!(RoutineId);

impl RoutineId {
    /// Where the run starts. Nothing calls this routine, and it never returns.
    pub const ENTRY: RoutineId = RoutineId(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BlockId(u32);
entity_impl!(BlockId);

impl BlockId {
    /// Where a routine starts. Nothing jumps to this block.
    pub const ENTRY: BlockId = BlockId(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TemporaryId(u32);
entity_impl!(TemporaryId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct VariableId(u32);
entity_impl!(VariableId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    /// With its sign extended.
    Constant(i64),
    /// Defined once, in a place that comes before each use on every path.
    Temporary(TemporaryId),
}

impl Value {
    pub fn as_temporary(self) -> Option<TemporaryId> {
        match self {
            Value::Constant(_) => None,
            Value::Temporary(temporary) => Some(temporary),
        }
    }
}

/// Variables that a lifter numbers together, and that [`Action::Forget`] resets together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Group {
    /// They carry the operand stack from block to block.
    Operands,
    /// One scope of the VM's variables, such as navm's locals.
    Scope(u32),
}
