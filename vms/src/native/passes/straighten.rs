//! Straightening: joins a block to the only one that jumps to it, and drops the blocks that nothing
//! reaches.
//!
//! ```text
//! a:  t1 = add t0, 1                  a:  t1 = add t0, 1
//!     jump b                  =>          write v, t1
//! b:  write v, t1
//! ```
//!
//! The same operations run in the same order. The other passes leave many such jumps behind, and
//! find their patterns more easily without them.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::native::code::{Block, BlockId, Exit, Routine};
use crate::native::control_flow::ControlFlow;

pub(super) fn run(routine: &mut Routine) {
    let graph = ControlFlow::new(routine);
    let mut old: Vec<Option<Block>> =
        std::mem::take(&mut routine.blocks).into_iter().map(|(_, block)| Some(block)).collect();
    let mut take = |id: BlockId| old[id.as_u32() as usize].take().expect("each is taken once");
    let mut joined = EntitySet::new();
    let mut new_ids = SecondaryMap::with_default(BlockId::ENTRY);
    for &id in &graph.order {
        if joined.contains(id) {
            continue;
        }
        let mut block = take(id);
        while let Exit::Jump(next) = block.exit
            && graph.predecessors[next].len() == 1
        {
            joined.insert(next);
            let Block { operations, exit, inputs, site, .. } = take(next);
            block.operations.extend(operations);
            (block.exit, block.inputs, block.site) = (exit, inputs, site);
        }
        new_ids[id] = routine.blocks.push(block);
    }
    for block in routine.blocks.values_mut() {
        for target in block.exit.targets_mut() {
            *target = new_ids[*target];
        }
    }
}
