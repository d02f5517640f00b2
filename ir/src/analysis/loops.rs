//! Loops as runs of neighbouring blocks. Code keeps the order of its source, so this finds the
//! loops that were written; on any other layout it is cautious but still right.

use std::collections::HashMap;

use super::Lists;
use crate::{BlockId, Effects, Function, GlobalId, Var};

pub fn predecessors(function: &Function) -> Lists<BlockId> {
    let mut edges = Vec::with_capacity(2 * function.blocks.len());
    for (index, block) in function.blocks.iter().enumerate() {
        edges.extend(block.terminator.successors().iter().map(|to| (to.0, BlockId::new(index))));
    }
    Lists::new(function.blocks.len(), &edges)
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
pub fn loops(predecessors: &Lists<BlockId>) -> Vec<Option<Loop>> {
    struct Run {
        first: usize,
        last: usize,
        earliest_source: usize,
    }
    let mut loops = vec![None; predecessors.count()];
    // The blocks after the current one, split into runs, nearest on top.
    let mut runs: Vec<Run> = Vec::new();
    for first in (0..predecessors.count()).rev() {
        let sources = || predecessors[first].iter().map(|source| source.index());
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
    /// A list for each local, and then for each global that is assigned.
    blocks: Lists<u32>,
    globals: HashMap<GlobalId, u32>,
    blocks_with_calls: Vec<u32>,
}

impl Assignments {
    pub fn new(function: &Function) -> Assignments {
        let (mut found, mut globals, mut blocks_with_calls) =
            (Vec::new(), HashMap::new(), Vec::new());
        for (index, block) in (0..).zip(&function.blocks) {
            for target in block.statements.iter().filter_map(|statement| statement.target) {
                let unused = (function.locals.len() + globals.len()) as u32;
                let list = match target {
                    Var::Local(local) => local.0,
                    Var::Global(global) => *globals.entry(global).or_insert(unused),
                };
                found.push((list, index));
            }
            if block.roots().any(|(root, _)| function.exprs.effects(root).has(Effects::CALLS)) {
                blocks_with_calls.push(index);
            }
        }
        let blocks = Lists::new(function.locals.len() + globals.len(), &found);
        Assignments { blocks, globals, blocks_with_calls }
    }

    /// How many assignments, and blocks with calls, in the loop may change the variable.
    pub fn changes(&self, var: Var, within: Loop) -> usize {
        let count = |blocks: &[u32]| {
            blocks.partition_point(|&block| block as usize <= within.last)
                - blocks.partition_point(|&block| (block as usize) < within.first)
        };
        match var {
            // One that was added since has no list.
            Var::Local(local) if local.index() + self.globals.len() >= self.blocks.count() => 0,
            Var::Local(local) => count(&self.blocks[local.index()]),
            Var::Global(global) => {
                let own = self.globals.get(&global).map(|&list| &self.blocks[list as usize]);
                own.map_or(0, count) + count(&self.blocks_with_calls)
            }
        }
    }

    pub fn may_change(&self, var: Var, within: Loop) -> bool {
        self.changes(var, within) > 0
    }
}
