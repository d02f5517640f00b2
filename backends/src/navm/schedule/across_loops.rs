//! Keeps one variable, usually a counter or a sum, for the whole of each innermost loop.

use std::collections::BTreeMap;

use toolkit_ir::analysis::{Loop, StackUse, loops, predecessors};
use toolkit_ir::{Block, BlockId, Builder, Effects, Exprs, Function, LocalId, Type, Var};

use super::{Kept, leader, may_recurse, replace_reads};

/// Instructions that a kept variable saves: `loca` twice, `load` and `store`; `dup` for a load.
const SAVED_BY_UPDATE: usize = 4;
const SAVED_BY_READ: usize = 1;
/// Loading and storing it costs four, which two turns must earn back.
const LEAST_SAVING: usize = 4;

pub fn keep(function: &mut Function, stack: &StackUse, kept: &mut Kept) {
    let all: Vec<Loop> = loops(&predecessors(function)).into_iter().flatten().collect();
    let innermost = all.iter().enumerate().filter(|&(at, within)| {
        within.has_one_entrance && all.get(at + 1).is_none_or(|next| next.first > within.last)
    });
    let chosen: Vec<(Loop, Var, Type)> = innermost
        .filter_map(|(_, &within)| {
            let (var, ty) =
                best_to_keep(&function.blocks[within.first..=within.last], &function.exprs, stack)?;
            Some((within, var, ty))
        })
        .collect();
    if chosen.is_empty() {
        return;
    }
    let goes_on: Vec<bool> = function.blocks.iter().map(goes_on).collect();
    let (mut chosen, mut open, mut indices) = (chosen.into_iter().peekable(), None, 0..);
    Builder::rebuild(function, |builder, mut block| {
        let index = indices.next().unwrap_or_default();
        if let Some((within, var, ty)) = chosen.next_if(|it| it.0.first == index) {
            builder.span = block.statements.first().map_or(block.span, |it| it.span);
            let local = kept.add(&mut builder.function.locals, ty, Some(var));
            let (value, head) = (builder.get(var, ty), builder.new_block());
            builder.set(local, value);
            builder.place(head);
            open = Some(OpenLoop { within, var, local, head, exits: BTreeMap::new() });
        }
        if let Some(open) = open.as_mut().filter(|_| goes_on[index]) {
            open.adapt(builder, &mut block, &goes_on);
        }
        block.statements.into_iter().for_each(|statement| builder.push(statement));
        builder.span = block.span;
        builder.terminate(block.terminator);
        if let Some(open) = open.take_if(|open| open.within.last == index) {
            open.place_exits(builder);
        }
    });
}

/// A block that returns or stops is outside every loop, wherever it stands.
fn goes_on(block: &Block) -> bool {
    !block.terminator.successors().is_empty()
}

struct OpenLoop {
    within: Loop,
    var: Var,
    local: LocalId,
    /// Where the loop now starts, after the variable has been loaded.
    head: BlockId,
    /// For each block that the loop leaves to, a new one that first stores the variable.
    exits: BTreeMap<BlockId, BlockId>,
}

impl OpenLoop {
    fn adapt(&mut self, builder: &mut Builder, block: &mut Block, goes_on: &[bool]) {
        for (root, _) in block.roots_mut() {
            *root = replace_reads(builder, *root, self.var, self.local);
        }
        for statement in block.statements.iter_mut().filter(|it| it.target == Some(self.var)) {
            statement.target = Some(self.local.into());
        }
        for target in block.terminator.successors_mut() {
            if target.index() == self.within.first {
                *target = self.head;
            } else if !self.within.contains(*target) || !goes_on[target.index()] {
                *target = *self.exits.entry(*target).or_insert_with(|| builder.new_block());
            }
        }
    }

    fn place_exits(mut self, builder: &mut Builder) {
        // The usual way out comes first, so that the loop's last test falls into it.
        let later = self.exits.split_off(&BlockId::new(self.within.last + 1));
        for (target, exit) in later.into_iter().chain(self.exits) {
            builder.place(exit);
            let value = builder.local(self.local);
            builder.set(self.var, value);
            builder.jump(target);
        }
    }
}

#[derive(Default)]
struct Candidate {
    /// In two turns, of which a block in the middle of the loop is guessed to run in one.
    saving: usize,
    ty: Option<Type>,
    is_needed_in_memory: bool,
}

fn best_to_keep(blocks: &[Block], exprs: &Exprs, stack: &StackUse) -> Option<(Var, Type)> {
    let mut candidates: BTreeMap<Var, Candidate> = BTreeMap::new();
    let mut has_calls = false;
    for (index, block) in blocks.iter().enumerate().filter(|(_, block)| goes_on(block)) {
        let runs = if index == 0 || index + 1 == blocks.len() { 2 } else { 1 };
        for (root, target) in block.roots_and_targets() {
            if may_recurse(exprs, root, stack) {
                return None;
            }
            has_calls |= exprs.effects(root).contains(Effects::CALLS);
            let leader = leader(exprs, root).filter(|&var| target.is_none_or(|it| it == var));
            let mut touch = |var| {
                candidates.entry(var).or_default().is_needed_in_memory |= Some(var) != leader;
            };
            target.into_iter().for_each(&mut touch);
            exprs.each_read(root, touch);
            if let Some(candidate) = leader.and_then(|var| candidates.get_mut(&var)) {
                candidate.saving += runs * target.map_or(SAVED_BY_READ, |_| SAVED_BY_UPDATE);
                candidate.ty = Some(exprs.ty(exprs.first_leaf(root)));
            }
        }
    }
    let usable = candidates.into_iter().filter(|(var, candidate)| {
        let is_seen_by_callees = has_calls && matches!(var, Var::Global(_));
        !candidate.is_needed_in_memory && !is_seen_by_callees && candidate.saving >= LEAST_SAVING
    });
    let (var, best) = usable.max_by_key(|(_, candidate)| candidate.saving)?;
    Some((var, best.ty?))
}
