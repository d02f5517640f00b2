//! A routine's control-flow graph: the order of its blocks, and its loops.

use cranelift_entity::SecondaryMap;

use super::code::{BlockId, Routine};
use super::postorder::postorder;

pub(super) struct ControlFlow {
    /// The reachable blocks in reverse postorder: only an edge that closes a cycle goes backwards.
    pub order: Vec<BlockId>,
    /// Each block's place in that order.
    pub rank: SecondaryMap<BlockId, usize>,
    pub predecessors: SecondaryMap<BlockId, Vec<BlockId>>,
}

pub(super) struct Loop {
    /// The block that its back edges lead to.
    pub header: BlockId,
    /// The header, and the blocks of inner loops too.
    pub blocks: Vec<BlockId>,
}

/// How many loops each block is in.
pub(super) type LoopDepths = SecondaryMap<BlockId, u32>;

impl ControlFlow {
    pub fn new(routine: &Routine) -> ControlFlow {
        let successors = |block| routine.blocks[block].exit.targets();
        let mut order = postorder(BlockId::ENTRY, |block| successors(block).to_vec());
        order.reverse();
        let mut rank = SecondaryMap::with_default(usize::MAX);
        let mut predecessors: SecondaryMap<BlockId, Vec<BlockId>> = SecondaryMap::new();
        for (place, &block) in order.iter().enumerate() {
            rank[block] = place;
            for &successor in successors(block) {
                predecessors[successor].push(block);
            }
        }
        ControlFlow { order, rank, predecessors }
    }

    /// Whether an edge closes a cycle. Every cycle has such an edge.
    pub fn is_back_edge(&self, from: BlockId, to: BlockId) -> bool {
        self.rank[to] <= self.rank[from]
    }

    /// Whether a loop is entered only at its header.
    pub fn has_one_way_in(&self, header: BlockId, blocks: &[BlockId]) -> bool {
        let inner = blocks.iter().filter(|&&block| block != header);
        inner
            .flat_map(|&block| &self.predecessors[block])
            .all(|&from| self.rank[from] >= self.rank[header])
    }

    /// The natural loops, each found by walking backwards from the back edges of its header. A loop
    /// comes before those inside it. In a tangle of cycles the search gives up rather than take
    /// quadratic time.
    pub fn loops(&self) -> Vec<Loop> {
        let mut work_budget = 10_000 + 16 * self.order.len();
        let mut last_found_in: SecondaryMap<BlockId, Option<BlockId>> = SecondaryMap::new();
        let mut loops = Vec::new();
        // Inner loops matter most, so they are found first.
        for &header in self.order.iter().rev() {
            // A block that comes before the header is outside the loop.
            let predecessors_inside = |block: BlockId| {
                let predecessors = self.predecessors[block].iter().copied();
                predecessors.filter(move |&from| self.rank[from] >= self.rank[header])
            };
            let mut worklist: Vec<BlockId> = predecessors_inside(header).collect();
            if worklist.is_empty() {
                continue;
            }
            let mut blocks = vec![header];
            last_found_in[header] = Some(header);
            while let Some(block) = worklist.pop() {
                if last_found_in[block] != Some(header) {
                    last_found_in[block] = Some(header);
                    blocks.push(block);
                    worklist.extend(predecessors_inside(block));
                }
            }
            let Some(left) = work_budget.checked_sub(blocks.len()) else { break };
            work_budget = left;
            loops.push(Loop { header, blocks });
        }
        loops.reverse();
        loops
    }
}

pub(super) fn loop_depths(loops: &[Loop]) -> LoopDepths {
    let mut depths = LoopDepths::new();
    for Loop { blocks, .. } in loops {
        for &block in blocks {
            depths[block] += 1;
        }
    }
    depths
}
