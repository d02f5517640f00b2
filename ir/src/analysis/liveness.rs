use std::collections::BTreeSet;

use super::{Lists, predecessors};
use crate::{ExprId, Exprs, Function, LocalId, Statement, Var};

/// How much searching is allowed for each node and block of the function.
const WORK_PER_NODE: usize = 32;

/// Which locals may still be read.
pub struct Liveness {
    /// For each block, the locals that are live at its start and end, apart from the pinned ones.
    pub live_in: Lists<LocalId>,
    pub live_out: Lists<LocalId>,
    /// Locals that count as live everywhere: arrays, and those left when the work ran out.
    pub pinned: Vec<bool>,
}

/// The last local of which each thing was found true in a block, which saves clearing the marks.
#[derive(Clone, Copy, Default)]
struct Marks {
    assigned: Option<LocalId>,
    live_in: Option<LocalId>,
    live_out: Option<LocalId>,
}

impl Liveness {
    /// Walks backwards from the reads of each local in turn.
    pub fn new(function: &Function) -> Liveness {
        let (locals, blocks) = (function.locals.len(), function.blocks.len());
        // For each local, the blocks that assign it, and those that read it before that.
        let (mut assigning, mut reading) = (Vec::new(), Vec::new());
        let mut last_assigned_in = vec![None; locals];
        let mut work_left = WORK_PER_NODE * blocks;
        for (index, block) in (0u32..).zip(&function.blocks) {
            for (root, target) in block.roots_and_targets() {
                function.exprs.each_read(root, |var| {
                    work_left += WORK_PER_NODE;
                    if let Var::Local(local) = var
                        && last_assigned_in[local.index()] != Some(index)
                    {
                        reading.push((local.0, index));
                    }
                });
                if let Some(Var::Local(local)) = target {
                    last_assigned_in[local.index()] = Some(index);
                    assigning.push((local.0, index));
                }
            }
        }
        let [assigning, reading] = [assigning, reading].map(|it| Lists::new(locals, &it));

        let predecessors = predecessors(function);
        let (mut live_in, mut live_out, mut pending) = (Vec::new(), Vec::new(), Vec::new());
        let (mut pinned, mut marks) = (vec![false; locals], vec![Marks::default(); blocks]);
        for (index, variable) in function.locals.iter().enumerate() {
            let local = LocalId::new(index);
            if variable.ty.element().is_some() || work_left == 0 && !reading[index].is_empty() {
                pinned[index] = true;
                continue;
            }
            assigning[index].iter().for_each(|&block| marks[block as usize].assigned = Some(local));
            pending.extend_from_slice(&reading[index]);
            while let Some(block) = pending.pop() {
                if marks[block as usize].live_in.replace(local) == Some(local) {
                    continue;
                }
                live_in.push((block, local));
                for before in &predecessors[block as usize] {
                    work_left = work_left.saturating_sub(1);
                    let marks = &mut marks[before.index()];
                    if marks.live_out.replace(local) != Some(local) {
                        live_out.push((before.0, local));
                        pending.extend((marks.assigned != Some(local)).then_some(before.0));
                    }
                }
            }
        }
        let [live_in, live_out] = [live_in, live_out].map(|it| Lists::new(blocks, &it));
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
