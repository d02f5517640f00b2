//! Replacing loads of globals that never change. Bytecode has no named constants, only globals that
//! are set as the program starts. Knowing their values lets Cranelift turn a division into a
//! multiplication, and makes the base of an array a number.
//!
//! ```text
//! entry:  store_cell 3, 1000                  entry:  store_cell 3, 1000
//!         call f                      =>              call f
//! f:      t1 = load_cell 3                    f:      t1 = copy 1000
//! ```
//!
//! This is whole-program constant propagation of the flow-insensitive kind. The *prologue* is the
//! program's first block, up to its first call. It runs exactly once, before anything else. So if no
//! store to a cell lies outside it, every load outside it sees the value that the prologue left.
//! After that, a cell that nothing loads needs no stores.

use std::collections::{HashMap, HashSet};

use crate::native::code::{Action, BlockId, Operation, Routine, RoutineId, Unit, Value};

/// What a cell holds from the end of the prologue on.
#[derive(Clone, Copy)]
enum Content {
    Constant(i64),
    Unknown,
}

pub(super) fn propagate(unit: &mut Unit) {
    let prologue_length = prologue_length(unit);
    let contents = contents_after_prologue(unit, prologue_length);
    // The entry routine and its entry block come first, so these begin with the prologue.
    let operations = unit.routines.values_mut().flat_map(Routine::operations_mut);
    for operation in operations.skip(prologue_length) {
        let Action::LoadCell(cell) = operation.action else { continue };
        let content = contents.get(&cell).copied().unwrap_or(Content::Constant(0));
        if let Content::Constant(value) = content {
            operation.action = Action::Copy;
            operation.inputs = vec![Value::Constant(value)];
        }
    }
    remove_unread(unit);
}

fn remove_unread(unit: &mut Unit) {
    let mut loaded = HashSet::new();
    for operation in unit.routines.values().flat_map(Routine::operations) {
        if let Action::LoadCell(cell) = operation.action {
            loaded.insert(cell);
        }
    }
    for block in unit.routines.values_mut().flat_map(|routine| routine.blocks.values_mut()) {
        block
            .operations
            .retain(|it| !matches!(it.action, Action::StoreCell(cell) if !loaded.contains(&cell)));
    }
}

fn prologue_length(unit: &Unit) -> usize {
    let first_block = &unit.routines[RoutineId::ENTRY].blocks[BlockId::ENTRY].operations;
    let is_call = |operation: &Operation| matches!(operation.action, Action::Call { .. });
    first_block.iter().position(is_call).unwrap_or(first_block.len())
}

/// A cell that is not in the map starts as 0 and is never stored to.
fn contents_after_prologue(unit: &Unit, prologue_length: usize) -> HashMap<u32, Content> {
    let mut contents = HashMap::new();
    for &(cell, value) in &unit.initial_cells {
        contents.insert(cell, Content::Constant(value));
    }
    for (position, operation) in unit.routines.values().flat_map(Routine::operations).enumerate() {
        let Action::StoreCell(cell) = operation.action else { continue };
        let content = match operation.inputs[0] {
            Value::Constant(value) if position < prologue_length => Content::Constant(value),
            _ => Content::Unknown,
        };
        contents.insert(cell, content);
    }
    contents
}
