//! Keeps the globals that a loop reads in variables, and so in registers. They are loaded on the way
//! into the loop. Stores still go to memory as well, so there is nothing to do on the way out.

use std::collections::{BTreeMap, HashMap};

use crate::native::code::{Action, Block, BlockId, Exit, Operation, Routine, Value};
use crate::native::flow::{Graph, callees_first};

/// More than the host has registers for would gain nothing.
const MAX_CELLS_PER_LOOP: usize = 12;

pub(super) fn keep_in_variables(routines: &mut [Routine]) {
    let stores = may_store(routines);
    for id in callees_first(routines) {
        let routine = &mut routines[id];
        let graph = Graph::new(routine);
        let loops = graph.loops();
        let depths = graph.depths(&loops);
        // A loop through a switch is a whole program's calls and returns, with too many ways in.
        let spoils = |block: &Block| {
            matches!(block.exit, Exit::Switch { .. })
                || block
                    .operations
                    .iter()
                    .any(|it| matches!(it.action, Action::Call { routine, .. } if stores[routine]))
        };
        let mut is_closed: Vec<bool> = routine.blocks.iter().map(spoils).collect();
        let mut cache = Cache {
            owners: vec![usize::MAX; is_closed.len()],
            variables: Vec::new(),
            graph: &graph,
        };
        for body in &loops {
            if !body.iter().any(|&block| is_closed[block]) {
                body.iter().for_each(|&block| is_closed[block] = true);
                cache.apply(routine, body, &most_read(routine, body, &depths));
            }
        }
    }
}

/// For each routine, whether a call of it can change a cell.
fn may_store(routines: &[Routine]) -> Vec<bool> {
    let mut callers = vec![Vec::new(); routines.len()];
    for (id, routine) in routines.iter().enumerate() {
        routine.calls().for_each(|(callee, _)| callers[callee].push(id));
    }
    let stores = |routine: &Routine| {
        routine.operations().any(|it| matches!(it.action, Action::StoreCell(_)))
    };
    let mut waiting: Vec<usize> = (0..routines.len()).filter(|&id| stores(&routines[id])).collect();
    let mut may_store = vec![false; routines.len()];
    while let Some(id) = waiting.pop() {
        may_store[id] = true;
        waiting.append(&mut callers[id]);
    }
    may_store
}

fn most_read(routine: &Routine, body: &[BlockId], depths: &[u32]) -> Vec<u32> {
    let mut reads: BTreeMap<u32, u64> = BTreeMap::new();
    for &block in body {
        for operation in &routine.blocks[block].operations {
            if let Action::LoadCell(cell) = operation.action {
                *reads.entry(cell).or_default() += 8u64.pow(depths[block].min(8));
            }
        }
    }
    let mut cells: Vec<u32> = reads.keys().copied().collect();
    cells.sort_by_key(|cell| std::cmp::Reverse(reads[cell]));
    cells.truncate(MAX_CELLS_PER_LOOP);
    cells
}

struct Cache<'a> {
    graph: &'a Graph,
    /// The head of the loop that each block has been cached in.
    owners: Vec<BlockId>,
    /// The loops do not overlap, so they all use the same few variables.
    variables: Vec<u32>,
}

impl Cache<'_> {
    fn apply(&mut self, routine: &mut Routine, body: &[BlockId], cells: &[u32]) {
        while self.variables.len() < cells.len() {
            self.variables.push(routine.new_variable());
        }
        let variables: HashMap<u32, u32> =
            cells.iter().copied().zip(self.variables.clone()).collect();
        for &block in body {
            self.owners[block] = body[0];
            let operations = &mut routine.blocks[block].operations;
            for mut operation in std::mem::take(operations) {
                match operation.action {
                    Action::LoadCell(cell) if let Some(&it) = variables.get(&cell) => {
                        operation.action = Action::Read(it)
                    }
                    Action::StoreCell(cell) if let Some(&it) = variables.get(&cell) => {
                        operations.push(Operation::new(Action::Write(it), &operation.inputs, &[]));
                    }
                    _ => {}
                }
                operations.push(operation);
            }
        }
        for &block in body {
            for &outside in
                self.graph.predecessors[block].iter().filter(|&&it| self.owners[it] != body[0])
            {
                let mut loads = Vec::new();
                for (&cell, &variable) in cells.iter().zip(&self.variables) {
                    let value = routine.new_temporary();
                    loads.push(Operation::new(Action::LoadCell(cell), &[], &[value]));
                    loads.push(Operation::new(
                        Action::Write(variable),
                        &[Value::Temporary(value)],
                        &[],
                    ));
                }
                // Either the edge is the only way out of its source, or the only way into its target.
                match routine.blocks[outside].exit {
                    Exit::Jump(_) => routine.blocks[outside].operations.append(&mut loads),
                    _ => _ = routine.blocks[block].operations.splice(..0, loads),
                }
            }
        }
    }
}
