//! The order of a routine's blocks, and its loops.

use super::code::{BlockId, Routine};

pub(super) struct Graph {
    /// The reachable blocks in reverse postorder: only an edge that closes a cycle goes backwards.
    pub order: Vec<BlockId>,
    /// Each block's place in that order.
    pub rank: Vec<usize>,
    pub predecessors: Vec<Vec<BlockId>>,
}

impl Graph {
    pub fn new(routine: &Routine) -> Graph {
        let blocks = &routine.blocks;
        let mut order = postorder(blocks.len(), |block| blocks[block].exit.targets().to_vec());
        order.reverse();
        let mut rank = vec![usize::MAX; blocks.len()];
        let mut predecessors = vec![Vec::new(); blocks.len()];
        for (place, &block) in order.iter().enumerate() {
            rank[block] = place;
            blocks[block].exit.targets().iter().for_each(|&to| predecessors[to].push(block));
        }
        Graph { order, rank, predecessors }
    }

    /// The blocks of each loop, with its head first. A loop comes before those inside it.
    /// In a tangle of cycles the search gives up rather than take quadratic time.
    pub fn loops(&self) -> Vec<Vec<BlockId>> {
        let mut work_budget = 10_000 + 16 * self.order.len();
        let mut last_seen_in = vec![usize::MAX; self.rank.len()];
        let mut loops = Vec::new();
        // Inner loops matter most, so they are found first.
        for &head in self.order.iter().rev() {
            let is_inside = |block: &&BlockId| self.rank[**block] >= self.rank[head];
            let mut waiting: Vec<&BlockId> =
                self.predecessors[head].iter().filter(is_inside).collect();
            if waiting.is_empty() {
                continue;
            }
            let mut body = vec![head];
            last_seen_in[head] = head;
            while let Some(&block) = waiting.pop() {
                if std::mem::replace(&mut last_seen_in[block], head) != head {
                    body.push(block);
                    waiting.extend(self.predecessors[block].iter().filter(is_inside));
                }
            }
            let Some(left) = work_budget.checked_sub(body.len()) else { break };
            work_budget = left;
            loops.push(body);
        }
        loops.reverse();
        loops
    }

    /// How many of the loops each block is in.
    pub fn depths(&self, loops: &[Vec<BlockId>]) -> Vec<u32> {
        let mut depths = vec![0; self.rank.len()];
        loops.iter().flatten().for_each(|&block| depths[block] += 1);
        depths
    }
}

/// The nodes that can be reached from node 0, each after its successors but for cycles.
pub(super) fn postorder(nodes: usize, successors: impl Fn(usize) -> Vec<usize>) -> Vec<usize> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; nodes]);
    let mut path = vec![(0, successors(0))];
    is_seen[0] = true;
    while let Some((node, rest)) = path.last_mut() {
        match rest.pop() {
            Some(next) if !std::mem::replace(&mut is_seen[next], true) => {
                path.push((next, successors(next)))
            }
            Some(_) => {}
            None => {
                order.push(*node);
                path.pop();
            }
        }
    }
    order
}

/// The routines that can be reached, each after those that it calls but for recursion.
pub(super) fn callees_first(routines: &[Routine]) -> Vec<usize> {
    postorder(routines.len(), |it| routines[it].calls().map(|(callee, _)| callee).collect())
}
