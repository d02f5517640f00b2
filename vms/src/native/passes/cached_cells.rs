//! Keeping the globals that a loop reads in variables, and so in registers.
//!
//! ```text
//!                                            t0 = load_cell 3
//!                                            write v, t0
//! loop:  t1 = load_cell 3             loop:  t1 = read v
//!        t2 = add t1, 1       =>             t2 = add t1, 1
//!                                            write v, t2
//!        store_cell 3, t2                    store_cell 3, t2
//!        jump loop                           jump loop
//! ```
//!
//! This is register promotion (Cooper and Lu, 1997), also called scalar promotion, in a
//! write-through form: stores still go to memory, so there is nothing to do on the way out of the
//! loop, or where the run stops inside it.
//!
//! It is safe because the variable always equals its cell within the loop. It is loaded on every
//! edge that enters, and follows every store. Nothing else can change the cell: a loop is left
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

/// A cell, and the variable that stands for it in one loop.
#[derive(Clone, Copy)]
struct Promotion {
    cell: u32,
    variable: VariableId,
}

pub(super) fn keep_in_variables(routines: &mut Routines) {
    let writers = cell_writers(routines);
    for id in callees_first(routines) {
        promote_in_routine(&mut routines[id], &writers);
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
        let mut promotions = Vec::new();
        for (index, cell) in most_loaded_cells(routine, blocks, &depths).into_iter().enumerate() {
            if index == variables.len() {
                variables.push(routine.new_variable());
            }
            promotions.push(Promotion { cell, variable: variables[index] });
        }
        for &block in blocks {
            rewritten_with[block] = Some(*header);
            rewrite_accesses(&mut routine.blocks[block], &promotions);
        }
        for &block in blocks {
            for &predecessor in &graph.predecessors[block] {
                let is_outside = rewritten_with[predecessor] != Some(*header);
                if is_outside {
                    load_on_edge(routine, predecessor, block, &promotions);
                }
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

/// Makes loads read the variable, and stores write it as well.
fn rewrite_accesses(block: &mut Block, promotions: &[Promotion]) {
    let variable_for = |cell| Some(promotions.iter().find(|it| it.cell == cell)?.variable);
    for mut operation in std::mem::take(&mut block.operations) {
        match operation.action {
            Action::LoadCell(cell) if let Some(variable) = variable_for(cell) => {
                operation.action = Action::Read(variable);
            }
            Action::StoreCell(cell) if let Some(variable) = variable_for(cell) => {
                block.operations.push(Operation::write(variable, operation.inputs[0]));
            }
            _ => {}
        }
        block.operations.push(operation);
    }
}

/// Fills the variables on one edge into the loop.
fn load_on_edge(routine: &mut Routine, from: BlockId, to: BlockId, promotions: &[Promotion]) {
    let mut loads = Vec::new();
    for &Promotion { cell, variable } in promotions {
        let value = routine.new_temporary();
        loads.push(Operation::new(Action::LoadCell(cell), &[], &[value]));
        loads.push(Operation::write(variable, Value::Temporary(value)));
    }
    // No edge is critical: it is the only way out of its source, or the only way into its target.
    if let Exit::Jump(_) = routine.blocks[from].exit {
        routine.blocks[from].operations.extend(loads);
    } else {
        routine.blocks[to].operations.splice(..0, loads);
    }
}
