//! Keeping the globals that a loop reads in variables, and so in registers.
//!
//! ```text
//!                                            t0 = load_cell 3
//!                                            write v, t0
//! loop:  t1 = load_cell 3             loop:  t1 = read v
//!        t2 = add t1, 1       =>             t2 = add t1, 1
//!                                            write v, t2
//!        store_cell 3, t2                    branch t9, loop, out
//!        branch t9, loop, out         out:   t3 = read v
//! out:                                       store_cell 3, t3
//! ```
//!
//! This is register promotion (Cooper and Lu, 1997), also called scalar promotion. A loop that makes
//! calls keeps its stores, since a callee may load the cell. Any other loop stores only on its ways
//! out. Where the run stops there is nothing to do, since no fault shows a cell.
//!
//! It is safe because the variable always holds its cell's value within the loop. It is loaded on
//! every edge that enters, and follows every store. Nothing else can change the cell: a loop is left
//! alone if it calls a routine that stores to any cell, and a cell that is named is never reached
//! through an index or by the host.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::native::call_graph::{callees_first, cell_writers};
use crate::native::code::{
    Action, Block, BlockId, Exit, Operation, Routine, RoutineId, Routines, Value, VariableId,
};
use crate::native::control_flow::{ControlFlow, Loop, LoopDepths, loop_depths};

/// More than the host has registers for would gain nothing.
const MAX_CELLS_PER_LOOP: usize = 12;
const MAX_CELLS_PER_RECURSION: usize = 2;

/// A cell, and the variable that stands for it in one loop.
#[derive(Clone, Copy, PartialEq)]
struct Promotion {
    cell: u32,
    variable: VariableId,
}

pub(super) fn keep_in_variables(routines: &mut Routines) {
    let writers = cell_writers(routines);
    for id in callees_first(routines) {
        let routine = &mut routines[id];
        if routine.callees().any(|callee| callee == id)
            && ControlFlow::new(routine).loops().is_empty()
        {
            promote_between_calls(routine);
        } else {
            promote_in_routine(routine, &writers);
        }
    }
}

/// An unrolled recursion is like a loop: it may change a cell many times between two real calls.
fn promote_between_calls(routine: &mut Routine) {
    let blocks: Vec<BlockId> = routine.blocks.keys().collect();
    let mut promotions = Vec::new();
    for cell in most_loaded_cells(routine, &blocks, &LoopDepths::new()) {
        let is_stored =
            routine.operations().any(|it| matches!(it.action, Action::StoreCell(to) if to == cell));
        if is_stored && promotions.len() < MAX_CELLS_PER_RECURSION {
            promotions.push(Promotion { cell, variable: routine.new_variable() });
        }
    }
    for block in blocks {
        rewrite_accesses(&mut routine.blocks[block], &promotions, true, &mut Vec::new());
        let operations = std::mem::take(&mut routine.blocks[block].operations);
        if block == BlockId::ENTRY {
            load_at_end(routine, block, &promotions);
        }
        for operation in operations {
            let is_call = matches!(operation.action, Action::Call { .. });
            routine.blocks[block].operations.push(operation);
            if is_call {
                load_at_end(routine, block, &promotions);
            }
        }
    }
}

/// Takes each outermost loop that allows it. The loops inside that one are covered by it.
fn promote_in_routine(routine: &mut Routine, writers: &EntitySet<RoutineId>) {
    let graph = ControlFlow::new(routine);
    let loops = graph.loops();
    let depths = loop_depths(&loops);
    let obstacles: SecondaryMap<BlockId, bool> =
        routine.blocks.iter().map(|(id, block)| (id, is_obstacle(block, writers))).collect();
    // For each block, the header of the loop with which it was rewritten.
    let mut rewritten_with: SecondaryMap<BlockId, Option<BlockId>> = SecondaryMap::new();
    // The chosen loops do not overlap, so they all use the same few variables.
    let mut variables = Vec::new();

    for Loop { header, blocks } in &loops {
        if blocks.iter().any(|&block| obstacles[block] || rewritten_with[block].is_some()) {
            continue;
        }
        if !graph.has_one_way_in(*header, blocks) {
            continue;
        }
        let mut promotions = Vec::new();
        for (index, cell) in most_loaded_cells(routine, blocks, &depths).into_iter().enumerate() {
            if index == variables.len() {
                variables.push(routine.new_variable());
            }
            promotions.push(Promotion { cell, variable: variables[index] });
        }
        let mut operations = blocks.iter().flat_map(|&block| &routine.blocks[block].operations);
        let keeps_stores = operations.any(|it| matches!(it.action, Action::Call { .. }));
        let mut postponed = Vec::new();
        for &block in blocks {
            rewritten_with[block] = Some(*header);
            rewrite_accesses(&mut routine.blocks[block], &promotions, keeps_stores, &mut postponed);
        }
        for &block in blocks {
            for target in routine.blocks[block].exit.targets().to_vec() {
                if rewritten_with[target] != Some(*header) {
                    store_on_entry(routine, target, &postponed);
                }
            }
        }
        for &from in &graph.predecessors[*header] {
            if !graph.is_back_edge(from, *header) {
                load_at_end(routine, from, &promotions);
            }
        }
    }
}

/// Whether a loop that holds this block must be left alone.
fn is_obstacle(block: &Block, writers: &EntitySet<RoutineId>) -> bool {
    let calls_writer = |operation: &Operation| match operation.action {
        Action::Call { routine, .. } => writers.contains(routine),
        _ => false,
    };
    // A loop through a switch is a whole program's calls and returns, with too many ways in.
    matches!(block.exit, Exit::Switch { .. }) || block.operations.iter().any(calls_writer)
}

/// The cells that are most worth a register, guessing that each loop runs 8 times.
fn most_loaded_cells(routine: &Routine, blocks: &[BlockId], depths: &LoopDepths) -> Vec<u32> {
    let mut loads: BTreeMap<u32, u64> = BTreeMap::new();
    for &block in blocks {
        for operation in &routine.blocks[block].operations {
            if let Action::LoadCell(cell) = operation.action {
                *loads.entry(cell).or_default() += 8u64.pow(depths[block].min(8));
            }
        }
    }
    let mut cells: Vec<u32> = loads.keys().copied().collect();
    cells.sort_by_key(|cell| Reverse(loads[cell]));
    cells.truncate(MAX_CELLS_PER_LOOP);
    cells
}

/// Makes loads read the variable, and stores write it. A store that is not kept is `postponed`.
fn rewrite_accesses(
    block: &mut Block,
    promotions: &[Promotion],
    keeps_stores: bool,
    postponed: &mut Vec<Promotion>,
) {
    let variable_for = |cell| Some(promotions.iter().find(|it| it.cell == cell)?.variable);
    for mut operation in std::mem::take(&mut block.operations) {
        match operation.action {
            Action::LoadCell(cell) if let Some(variable) = variable_for(cell) => {
                operation.action = Action::Read(variable);
            }
            Action::StoreCell(cell) if let Some(variable) = variable_for(cell) => {
                block.operations.push(Operation::write(variable, operation.inputs[0]));
                if !keeps_stores {
                    if !postponed.contains(&Promotion { cell, variable }) {
                        postponed.push(Promotion { cell, variable });
                    }
                    continue;
                }
            }
            _ => {}
        }
        block.operations.push(operation);
    }
}

/// Fills the variables from their cells, at the end of a block.
fn load_at_end(routine: &mut Routine, block: BlockId, promotions: &[Promotion]) {
    for &Promotion { cell, variable } in promotions {
        let value = routine.append(block, Action::LoadCell(cell), &[]);
        routine.blocks[block].operations.push(Operation::write(variable, value));
    }
}

/// Brings the cells up to date in a block that the loop leaves to. Only a branch leaves a loop, so
/// the block has no other way in.
fn store_on_entry(routine: &mut Routine, block: BlockId, promotions: &[Promotion]) {
    let mut stores = Vec::new();
    for &Promotion { cell, variable } in promotions {
        let value = routine.new_temporary();
        stores.push(Operation::read(variable, value));
        stores.push(Operation::new(Action::StoreCell(cell), &[Value::Temporary(value)], &[]));
    }
    routine.blocks[block].operations.splice(..0, stores);
}
