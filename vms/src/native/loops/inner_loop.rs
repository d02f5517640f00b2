//! Finding the loops that have no loop and no call in them. A program spends most of its time there.

use std::cmp::Reverse;

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::native::cloning::close_over_temporaries;
use crate::native::code::{Action, Block, BlockId, Exit, Operation, Routine, Value, VariableId};
use crate::native::control_flow::{ControlFlow, Loop, loop_depths};
use crate::native::dominators::Dominators;

/// In a larger loop, what the passes save is a small part of a round.
const MAX_SIZE: usize = 400;

pub(super) struct InnerLoop {
    /// The header first, and each block before those that it leads to within one round.
    pub blocks: Vec<BlockId>,
    /// The blocks outside that jump to the header.
    pub entries: Vec<BlockId>,
    /// The blocks inside that do.
    pub latches: Vec<BlockId>,
    /// The blocks that every complete round passes through.
    pub unconditional: Vec<BlockId>,
    pub size: usize,
    /// The blocks that always run just before the loop, the nearest first.
    approach: Vec<BlockId>,
}

impl InnerLoop {
    /// The most deeply nested come first.
    pub fn all(routine: &Routine) -> Vec<InnerLoop> {
        let graph = ControlFlow::new(routine);
        let dominators = Dominators::new(&graph);
        let mut loops = graph.loops();
        let depths = loop_depths(&loops);
        loops.sort_by_key(|it| Reverse(depths[it.header]));
        let mut headers = EntitySet::new();
        for (to, predecessors) in graph.predecessors.iter() {
            if predecessors.iter().any(|&from| graph.is_back_edge(from, to)) {
                headers.insert(to);
            }
        }

        let mut found = Vec::new();
        for Loop { header, mut blocks } in loops {
            let is_innermost =
                blocks.iter().all(|&block| block == header || !headers.contains(block));
            if !is_innermost || !graph.has_one_way_in(header, &blocks) {
                continue;
            }
            let size = blocks.iter().map(|&block| routine.blocks[block].size()).sum();
            if size > MAX_SIZE || !blocks.iter().all(|&block| is_plain(&routine.blocks[block])) {
                continue;
            }
            blocks.sort_by_key(|&block| graph.rank[block]);
            let (latches, entries): (Vec<_>, Vec<_>) = graph.predecessors[header]
                .iter()
                .partition(|&&from| graph.is_back_edge(from, header));
            let mut unconditional = blocks.clone();
            unconditional
                .retain(|&block| latches.iter().all(|&latch| dominators.dominates(block, latch)));
            let approach = approach(&entries, &graph.predecessors);
            found.push(InnerLoop { blocks, entries, latches, unconditional, size, approach });
        }
        found
    }

    /// As [`InnerLoop::all`], for a pass that will copy them.
    pub fn all_closed(routine: &mut Routine) -> Vec<InnerLoop> {
        let loops = InnerLoop::all(routine);
        let sets: Vec<&[BlockId]> = loops.iter().map(|it| &it.blocks[..]).collect();
        close_over_temporaries(routine, &sets);
        loops
    }

    pub fn header(&self) -> BlockId {
        self.blocks[0]
    }

    pub fn operations<'r>(&self, routine: &'r Routine) -> impl Iterator<Item = &'r Operation> {
        self.blocks.iter().flat_map(|&block| &routine.blocks[block].operations)
    }

    /// The steps of all its blocks together.
    pub fn steps(&self, routine: &Routine) -> i64 {
        let mut total = 0;
        for operation in self.operations(routine) {
            if let Action::CountSteps(steps) = operation.action {
                total += steps;
            }
        }
        total
    }

    /// Makes the ways into the loop lead to another block.
    pub fn enter_through(&self, routine: &mut Routine, block: BlockId) {
        for &entry in &self.entries {
            routine.blocks[entry].exit = Exit::Jump(block);
        }
    }

    /// The constant that a variable is given just before the loop, if any.
    pub fn initial_constant(&self, routine: &Routine, variable: VariableId) -> Option<i64> {
        let mut backwards =
            self.approach.iter().flat_map(|&block| routine.blocks[block].operations.iter().rev());
        let write =
            backwards.find(|it| matches!(it.action, Action::Write(to) if to == variable))?;
        match write.inputs[0] {
            Value::Constant(constant) => Some(constant),
            Value::Temporary(_) => None,
        }
    }
}

fn is_plain(block: &Block) -> bool {
    let is_obstacle = |action: &Action| action.is_call() || matches!(action, Action::LeakStack(..));
    !matches!(block.exit, Exit::Switch { .. })
        && !block.operations.iter().any(|it| is_obstacle(&it.action))
}

fn approach(
    entries: &[BlockId],
    predecessors: &SecondaryMap<BlockId, Vec<BlockId>>,
) -> Vec<BlockId> {
    const MOST_BLOCKS: usize = 4;
    let (mut blocks, mut before) = (Vec::new(), entries);
    while let &[only] = before
        && blocks.len() < MOST_BLOCKS
    {
        blocks.push(only);
        before = &predecessors[only];
    }
    blocks
}
