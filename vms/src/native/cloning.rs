//! Copying blocks within a routine, which unrolling, versioning and threading all do.

use std::collections::HashMap;

use cranelift_entity::SecondaryMap;

use super::code::{BlockId, Exit, Operation, Routine, TemporaryId, Value, VariableId};

/// The new names in a copy of some blocks.
pub(super) struct Copy {
    pub blocks: HashMap<BlockId, BlockId>,
    pub temporaries: HashMap<TemporaryId, TemporaryId>,
}

/// Copies the blocks with temporaries of their own. An edge between two of them leads to the copy,
/// and any other edge to where it did. No temporary of theirs may be used outside them.
pub(super) fn copy_blocks(routine: &mut Routine, originals: &[BlockId]) -> Copy {
    let mut copy = Copy { blocks: HashMap::new(), temporaries: HashMap::new() };
    for &original in originals {
        let mut block = routine.blocks[original].clone();
        for output in block.operations.iter_mut().flat_map(|operation| &mut operation.outputs) {
            let renamed = routine.new_temporary();
            copy.temporaries.insert(std::mem::replace(output, renamed), renamed);
        }
        copy.blocks.insert(original, routine.blocks.push(block));
    }
    for &original in originals {
        let block = copy.blocks[&original];
        for value in routine.blocks[block].used_values_mut() {
            if let Value::Temporary(temporary) = value
                && let Some(&renamed) = copy.temporaries.get(temporary)
            {
                *temporary = renamed;
            }
        }
        let is_jump = matches!(routine.blocks[block].exit, Exit::Jump(_));
        for position in 0..routine.blocks[block].exit.targets().len() {
            let target = routine.blocks[block].exit.targets()[position];
            if let Some(&inside) = copy.blocks.get(&target) {
                routine.blocks[block].exit.targets_mut()[position] = inside;
            } else if !is_jump {
                // The target now has two ways in, and a branch may not lead to such a block.
                for from in [original, block] {
                    let edge = routine.new_jump(target, target);
                    routine.blocks[from].exit.targets_mut()[position] = edge;
                }
            }
        }
    }
    copy
}

/// Makes each set of blocks fit to be copied: a temporary that is defined in one and used outside it
/// is passed through a variable. The sets may not overlap.
pub(super) fn close_over_temporaries(routine: &mut Routine, sets: &[&[BlockId]]) {
    let mut set_of_block: SecondaryMap<BlockId, Option<usize>> = SecondaryMap::new();
    let mut homes: SecondaryMap<TemporaryId, Option<BlockId>> = SecondaryMap::new();
    for (set, &blocks) in sets.iter().enumerate() {
        for &block in blocks {
            set_of_block[block] = Some(set);
            for &output in routine.blocks[block].operations.iter().flat_map(|it| &it.outputs) {
                homes[output] = Some(block);
            }
        }
    }
    let mut carriers: HashMap<TemporaryId, VariableId> = HashMap::new();
    for block in routine.blocks.keys() {
        let used: Vec<Value> = routine.blocks[block].used_values().collect();
        let mut renamed: HashMap<Value, TemporaryId> = HashMap::new();
        let mut reads = Vec::new();
        for value in used {
            let Value::Temporary(temporary) = value else { continue };
            let Some(home) = homes[temporary] else { continue };
            if set_of_block[home] == set_of_block[block] || renamed.contains_key(&value) {
                continue;
            }
            let carrier = *carriers.entry(temporary).or_insert_with(|| {
                let carrier = routine.new_variable();
                routine.blocks[home].operations.push(Operation::write(carrier, value));
                carrier
            });
            let read = routine.new_temporary();
            reads.push(Operation::read(carrier, read));
            renamed.insert(value, read);
        }
        for value in routine.blocks[block].used_values_mut() {
            if let Some(&read) = renamed.get(value) {
                *value = Value::Temporary(read);
            }
        }
        routine.blocks[block].operations.splice(..0, reads);
    }
}
