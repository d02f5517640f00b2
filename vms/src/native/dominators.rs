//! Dominators. A block dominates another if every path from the entry to that one passes through it,
//! so whatever the first has computed or checked holds in the second.

use cranelift_entity::SecondaryMap;

use super::code::BlockId;
use super::control_flow::ControlFlow;

pub(super) struct Dominators {
    /// The dominator tree in preorder. A block comes after all its predecessors but for back edges.
    pub preorder: Vec<BlockId>,
    /// The places in that order of each block's subtree.
    subtrees: SecondaryMap<BlockId, Subtree>,
}

#[derive(Clone, Copy, Default)]
struct Subtree {
    start: usize,
    size: usize,
}

impl Dominators {
    pub fn new(graph: &ControlFlow) -> Dominators {
        let parents = immediate_dominators(graph);
        let mut sizes = vec![1; parents.len()];
        for rank in (1..parents.len()).rev() {
            sizes[parents[rank]] += sizes[rank];
        }
        // Each child takes the next free places in its parent's subtree.
        let mut next_free = vec![1; parents.len()];
        let mut preorder = graph.order.clone();
        let mut subtrees = SecondaryMap::new();
        subtrees[BlockId::ENTRY] = Subtree { start: 0, size: sizes[0] };
        for (rank, &block) in graph.order.iter().enumerate().skip(1) {
            let start = next_free[parents[rank]];
            next_free[parents[rank]] += sizes[rank];
            next_free[rank] = start + 1;
            preorder[start] = block;
            subtrees[block] = Subtree { start, size: sizes[rank] };
        }
        Dominators { preorder, subtrees }
    }

    /// A block dominates itself.
    pub fn dominates(&self, upper: BlockId, lower: BlockId) -> bool {
        let Subtree { start, size } = self.subtrees[upper];
        (start..start + size).contains(&self.subtrees[lower].start)
    }
}

/// The parent of each block in the tree, both by their rank, as Cooper, Harvey and Kennedy (2001)
/// find it: it is the nearest common ancestor of the block's predecessors.
fn immediate_dominators(graph: &ControlFlow) -> Vec<usize> {
    const UNKNOWN: usize = usize::MAX;
    let mut parents = vec![UNKNOWN; graph.order.len()];
    parents[0] = 0;
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for (rank, &block) in graph.order.iter().enumerate().skip(1) {
            let mut parent = UNKNOWN;
            // The deepest first, so that a chain of many predecessors is climbed only once.
            for &predecessor in graph.predecessors[block].iter().rev() {
                let from = graph.rank[predecessor];
                if parents[from] != UNKNOWN {
                    parent = if parent == UNKNOWN {
                        from
                    } else {
                        common_ancestor(&parents, parent, from)
                    };
                }
            }
            has_changed |= parents[rank] != parent;
            parents[rank] = parent;
        }
    }
    parents
}

fn common_ancestor(parents: &[usize], mut a: usize, mut b: usize) -> usize {
    while a != b {
        if a > b {
            a = parents[a];
        } else {
            b = parents[b];
        }
    }
    a
}
