use std::collections::BTreeSet;

use super::predecessors;
use crate::{ExprId, Exprs, Function, LocalId, Statement, Var};

/// How much searching is allowed for each node and block of the function.
const WORK_PER_NODE: usize = 32;

/// Which locals may still be read.
pub struct Liveness {
    /// For each block, the locals that are live at its start and end, apart from the pinned ones.
    pub live_in: Vec<Vec<LocalId>>,
    pub live_out: Vec<Vec<LocalId>>,
    /// Locals that count as live everywhere: arrays, and those left when the work ran out.
    pub pinned: Vec<bool>,
}

impl Liveness {
    /// Walks backwards from the reads of each local in turn.
    pub fn new(function: &Function) -> Liveness {
        let (locals, blocks) = (function.locals.len(), function.blocks.len());
        // For each local, the blocks that assign it, and those that read it before that.
        let mut assigning: Vec<Vec<usize>> = vec![Vec::new(); locals];
        let mut reading = assigning.clone();
        let mut work_left = WORK_PER_NODE * blocks;
        for (index, block) in function.blocks.iter().enumerate() {
            for (root, target) in block.roots_and_targets() {
                function.exprs.each_read(root, |var| {
                    work_left += WORK_PER_NODE;
                    if let Var::Local(local) = var
                        && assigning[local.index()].last() != Some(&index)
                    {
                        reading[local.index()].push(index);
                    }
                });
                if let Some(Var::Local(local)) = target {
                    assigning[local.index()].push(index);
                }
            }
        }

        let predecessors = predecessors(function);
        let (mut live_in, mut live_out) = (vec![Vec::new(); blocks], vec![Vec::new(); blocks]);
        let mut pinned = vec![false; locals];
        // The last local that each block was found to assign, which saves clearing the marks.
        let mut assigns = vec![None; blocks];
        for (index, mut pending) in reading.into_iter().enumerate() {
            let local = LocalId::new(index);
            pinned[index] = function.locals[index].ty.element().is_some()
                || work_left == 0 && !pending.is_empty();
            assigning[index].iter().for_each(|&block| assigns[block] = Some(local));
            while let Some(block) = pending.pop().filter(|_| !pinned[index]) {
                if live_in[block].last() == Some(&local) {
                    continue;
                }
                live_in[block].push(local);
                for before in predecessors[block].iter().map(|before| before.index()) {
                    work_left = work_left.saturating_sub(1);
                    if live_out[before].last() != Some(&local) {
                        live_out[before].push(local);
                        pending.extend((assigns[before] != Some(local)).then_some(before));
                    }
                }
            }
        }
        Liveness { live_in, live_out, pinned }
    }

    /// What is live after a block's terminator, to be stepped back from there.
    pub fn leaving(&self, block: usize) -> LiveSet<'_> {
        LiveSet { locals: self.live_out[block].iter().copied().collect(), pinned: &self.pinned }
    }
}

/// What is live at one point.
pub struct LiveSet<'l> {
    /// Apart from the pinned ones.
    pub locals: BTreeSet<LocalId>,
    pinned: &'l [bool],
}

impl LiveSet<'_> {
    pub fn may_be_read(&self, var: Var) -> bool {
        match var {
            Var::Local(local) => self.pinned[local.index()] || self.locals.contains(&local),
            Var::Global(_) => true,
        }
    }

    pub fn read(&mut self, root: ExprId, exprs: &Exprs) {
        exprs.each_read(root, |var| match var {
            Var::Local(local) if !self.pinned[local.index()] => _ = self.locals.insert(local),
            _ => {}
        });
    }

    pub fn overwrite(&mut self, target: Option<Var>) {
        if let Some(Var::Local(local)) = target {
            self.locals.remove(&local);
        }
    }

    /// Moves from after a statement to before it.
    pub fn step_back(&mut self, statement: &Statement, exprs: &Exprs) {
        self.overwrite(statement.target);
        self.read(statement.value, exprs);
    }
}
