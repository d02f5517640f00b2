//! Live-variable analysis. A local is *live* at a point if some path from there reads it before
//! assigning it.
//!
//! Instead of iterating over bit sets, this explores paths: from each block that reads a local, it
//! walks the control-flow graph backwards until it meets an assignment. The work is the size of the
//! answer, which can be quadratic, so it has a budget. Locals that are left when the budget is
//! spent count as live everywhere, which is always safe.

use std::collections::BTreeSet;

use cranelift_entity::EntitySet;

use super::lists::Lists;
use super::loops::predecessors;
use crate::expr::Exprs;
use crate::function::{Function, Statement};
use crate::ids::{BlockId, ExprId, LocalId};
use crate::variable::Var;

/// How many edges may be followed for each block and each read in the function.
const WORK_PER_ITEM: usize = 32;

/// Which locals may still be read, at the boundaries of each block.
pub struct Liveness {
    /// For each block, the locals that are live at its start, apart from those that always are.
    pub live_in: Lists<LocalId>,
    /// The same for the end of each block.
    pub live_out: Lists<LocalId>,
    /// Locals that count as live everywhere: arrays, and those left when the budget was spent.
    pub always_live: EntitySet<LocalId>,
}

/// The textbook's *def* and *use* sets, listed by local instead of by block.
struct Occurrences {
    assigned_in: Lists<BlockId>,
    /// The blocks that read the local before they assign it.
    read_in: Lists<BlockId>,
    read_count: usize,
}

impl Occurrences {
    fn new(function: &Function) -> Occurrences {
        let (mut assigned_in, mut read_in) = (Vec::new(), Vec::new());
        let mut last_assigned_in = vec![None; function.locals.len()];
        let mut read_count = 0;
        for (id, block) in function.block_ids().zip(&function.blocks) {
            for (root, target) in block.roots_and_targets() {
                function.exprs.each_read(root, |var| {
                    read_count += 1;
                    if let Var::Local(local) = var
                        && last_assigned_in[local.index()] != Some(id)
                    {
                        read_in.push((local.0, id));
                    }
                });
                if let Some(Var::Local(local)) = target {
                    last_assigned_in[local.index()] = Some(id);
                    assigned_in.push((local.0, id));
                }
            }
        }
        Occurrences {
            assigned_in: Lists::new(function.locals.len(), &assigned_in),
            read_in: Lists::new(function.locals.len(), &read_in),
            read_count,
        }
    }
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
        let block_count = function.blocks.len();
        let occurrences = Occurrences::new(function);
        let predecessors = predecessors(function);
        let mut work_left = WORK_PER_ITEM * (block_count + occurrences.read_count);

        let (mut live_in, mut live_out) = (Vec::new(), Vec::new());
        let mut always_live = EntitySet::new();
        let mut marks = vec![Marks::default(); block_count];
        let mut pending = Vec::new();
        for (index, variable) in function.locals.iter().enumerate() {
            let local = LocalId::new(index);
            let read_in = &occurrences.read_in[index];
            if variable.ty.element().is_some() || work_left == 0 && !read_in.is_empty() {
                always_live.insert(local);
                continue;
            }
            for block in &occurrences.assigned_in[index] {
                marks[block.index()].assigned = Some(local);
            }
            pending.extend_from_slice(read_in);
            while let Some(block) = pending.pop() {
                if marks[block.index()].live_in == Some(local) {
                    continue;
                }
                marks[block.index()].live_in = Some(local);
                live_in.push((block.0, local));
                for &before in &predecessors[block.index()] {
                    work_left = work_left.saturating_sub(1);
                    let marks = &mut marks[before.index()];
                    if marks.live_out == Some(local) {
                        continue;
                    }
                    marks.live_out = Some(local);
                    live_out.push((before.0, local));
                    if marks.assigned != Some(local) {
                        pending.push(before);
                    }
                }
            }
        }
        Liveness {
            live_in: Lists::new(block_count, &live_in),
            live_out: Lists::new(block_count, &live_out),
            always_live,
        }
    }

    /// What is live after a block's terminator, to be stepped back from there.
    pub fn leaving(&self, block: usize) -> LiveSet<'_> {
        let locals = self.live_out[block].iter().copied().collect();
        LiveSet { locals, always_live: &self.always_live }
    }
}

/// What is live at one point.
pub struct LiveSet<'l> {
    /// The live locals, apart from those that always are.
    pub locals: BTreeSet<LocalId>,
    always_live: &'l EntitySet<LocalId>,
}

impl LiveSet<'_> {
    /// Whether the variable's value may still matter. A global's always may.
    pub fn may_be_read(&self, var: Var) -> bool {
        match var {
            Var::Local(local) => self.always_live.contains(local) || self.locals.contains(&local),
            Var::Global(_) => true,
        }
    }

    /// Moves back over a tree: what it reads is live before it.
    pub fn read(&mut self, root: ExprId, exprs: &Exprs) {
        exprs.each_read(root, |var| {
            if let Var::Local(local) = var
                && !self.always_live.contains(local)
            {
                self.locals.insert(local);
            }
        });
    }

    /// Moves back over an assignment: the old value of its target is dead.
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
