//! Loops as runs of neighbouring blocks. Code keeps the order of its source, so this finds the
//! loops that were written; on any other layout it is cautious but still right.

use std::collections::HashMap;

use crate::{BlockId, Effects, Function, Var};

pub fn predecessors(function: &Function) -> Vec<Vec<BlockId>> {
    let mut predecessors = vec![Vec::new(); function.blocks.len()];
    for (index, block) in function.blocks.iter().enumerate() {
        for target in block.terminator.successors() {
            predecessors[target.index()].push(BlockId::new(index));
        }
    }
    predecessors
}

/// The blocks from `first` to `last`. Every jump back into them comes from among them.
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub first: usize,
    pub last: usize,
    /// Control enters from outside only at `first`.
    pub has_one_entrance: bool,
}

impl Loop {
    pub fn contains(self, block: BlockId) -> bool {
        (self.first..=self.last).contains(&block.index())
    }
}

/// For each block that is the target of a backward jump, the loop that it starts.
pub fn loops(predecessors: &[Vec<BlockId>]) -> Vec<Option<Loop>> {
    struct Run {
        first: usize,
        last: usize,
        earliest_source: usize,
    }
    let mut loops = vec![None; predecessors.len()];
    // The blocks after the current one, split into runs, nearest on top.
    let mut runs: Vec<Run> = Vec::new();
    for (first, sources) in predecessors.iter().enumerate().rev() {
        let sources = || sources.iter().map(|source| source.index());
        let mut last = sources().fold(first, usize::max);
        let mut earliest_source = first;
        while let Some(inner) = runs.pop_if(|run| run.first <= last) {
            last = last.max(inner.last);
            earliest_source = earliest_source.min(inner.earliest_source);
        }
        if sources().any(|source| source >= first) {
            loops[first] = Some(Loop { first, last, has_one_entrance: earliest_source == first });
        }
        runs.push(Run {
            first,
            last,
            earliest_source: sources().fold(earliest_source, usize::min),
        });
    }
    loops
}

/// The blocks in which each variable may change.
pub struct Assignments {
    blocks: HashMap<Var, Vec<usize>>,
    blocks_with_calls: Vec<usize>,
}

impl Assignments {
    pub fn new(function: &Function) -> Assignments {
        let mut found = Assignments { blocks: HashMap::new(), blocks_with_calls: Vec::new() };
        for (index, block) in function.blocks.iter().enumerate() {
            for target in block.statements.iter().filter_map(|statement| statement.target) {
                found.blocks.entry(target).or_default().push(index);
            }
            if block.roots().any(|(root, _)| function.exprs.effects(root).has(Effects::CALLS)) {
                found.blocks_with_calls.push(index);
            }
        }
        found
    }

    /// How many assignments, and blocks with calls, in the loop may change the variable.
    pub fn changes(&self, var: Var, within: Loop) -> usize {
        let count = |blocks: &Vec<usize>| {
            blocks.partition_point(|&block| block <= within.last)
                - blocks.partition_point(|&block| block < within.first)
        };
        let by_calls = if let Var::Global(_) = var { count(&self.blocks_with_calls) } else { 0 };
        self.blocks.get(&var).map_or(0, count) + by_calls
    }

    pub fn may_change(&self, var: Var, within: Loop) -> bool {
        self.changes(var, within) > 0
    }
}
