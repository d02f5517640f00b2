//! Loops as runs of neighbouring blocks, found without a dominator tree.
//!
//! Code keeps the order of its source, so a jump to an earlier block is a back edge, and the blocks
//! between its two ends are the loop that was written. On any other layout a run may take in blocks
//! that do not repeat, which makes the passes cautious but still right.

use super::lists::Lists;
use crate::function::Function;
use crate::ids::BlockId;

/// For each block, the blocks that jump to it, once for each edge and in the order of the code.
pub fn predecessors(function: &Function) -> Lists<BlockId> {
    let mut edges = Vec::with_capacity(2 * function.blocks.len());
    for (from, block) in function.block_ids().zip(&function.blocks) {
        for to in block.terminator.successors() {
            edges.push((to.0, from));
        }
    }
    Lists::new(function.blocks.len(), &edges)
}

/// The blocks from `first` to `last`. Every jump back into them comes from among them.
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    /// The position of the header, which the back edges lead to.
    pub first: usize,
    /// The position of the last block that is part of the loop.
    pub last: usize,
    /// Control enters from outside only at `first`, as it does in a natural loop.
    pub has_one_entrance: bool,
}

impl Loop {
    /// Whether the block lies in this loop, or in one nested inside it.
    pub fn contains(self, block: BlockId) -> bool {
        (self.first..=self.last).contains(&block.index())
    }
}

/// A loop, or a single block that starts none.
struct Run {
    first: usize,
    last: usize,
    /// The earliest block that jumps into the run.
    earliest_source: usize,
}

/// For each block that is the target of a backward jump, the loop that it starts.
pub fn loops(predecessors: &Lists<BlockId>) -> Vec<Option<Loop>> {
    let mut loops = vec![None; predecessors.count()];
    // The blocks after the current one, split into runs, nearest on top.
    let mut runs: Vec<Run> = Vec::new();
    for first in (0..predecessors.count()).rev() {
        let sources = || predecessors[first].iter().map(|source| source.index());
        // Reach to the last block that jumps back here, and swallow each run on the way whole.
        let mut last = sources().fold(first, usize::max);
        let mut earliest_source = first;
        while let Some(inner) = runs.pop_if(|run| run.first <= last) {
            last = last.max(inner.last);
            earliest_source = earliest_source.min(inner.earliest_source);
        }
        if sources().any(|source| source >= first) {
            loops[first] = Some(Loop { first, last, has_one_entrance: earliest_source == first });
        }
        earliest_source = sources().fold(earliest_source, usize::min);
        runs.push(Run { first, last, earliest_source });
    }
    loops
}
