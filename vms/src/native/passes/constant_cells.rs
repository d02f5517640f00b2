//! Bytecode has no constants, only globals that are set once as the program starts. Finding them
//! turns a division by one into a multiplication, and the base of an array into a number.

use std::collections::HashMap;

use crate::native::code::{Action, Operation, Unit, Value};

pub(super) fn propagate(unit: &mut Unit) {
    let is_call = |operation: &Operation| matches!(operation.action, Action::Call { .. });
    let start = &unit.routines[0].blocks[0].operations;
    let prologue = start.iter().position(is_call).unwrap_or(start.len());

    // What each cell holds from the end of the prologue on, if that is one constant.
    let mut held: HashMap<u32, Option<i64>> =
        unit.initial_cells.iter().map(|&(cell, value)| (cell, Some(value))).collect();
    for (index, operation) in unit.routines.iter().flat_map(|it| it.operations()).enumerate() {
        match (&operation.action, &operation.inputs[..]) {
            (&Action::StoreCell(cell), &[Value::Constant(value)]) if index < prologue => {
                held.insert(cell, Some(value))
            }
            (&Action::StoreCell(cell), _) => held.insert(cell, None),
            _ => None,
        };
    }

    let blocks = unit.routines.iter_mut().flat_map(|routine| &mut routine.blocks);
    for operation in blocks.flat_map(|block| &mut block.operations).skip(prologue) {
        if let Action::LoadCell(cell) = operation.action
            && let Some(value) = held.get(&cell).copied().unwrap_or(Some(0))
        {
            (operation.action, operation.inputs) = (Action::Copy, vec![Value::Constant(value)]);
        }
    }
}
