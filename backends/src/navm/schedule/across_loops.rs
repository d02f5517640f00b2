//! Register promotion, with the top of the stack as the only register: keeps one variable, usually
//! a counter or a sum, there for the whole of each innermost loop.
//!
//! ```text
//!                                     kept = i                    loca i; loca i; load.64
//! while i < 10 {              =>      while kept < 10 {           dup; push 10; cmp.i; ...
//!     i = i + 1                           kept = kept + 1         push 1; add.i
//! }                                   }
//!                                     i = kept                    store.64
//! ```
//!
//! It is safe if the loop has one entrance, where the variable is loaded, and if every exit stores
//! it. Meanwhile its slot is stale, so each statement that names it must have it as its leader, and
//! no callee may be able to see it.

use std::collections::BTreeMap;

use toolkit_ir::analysis::{Loop, StackUse, loops, predecessors};
use toolkit_ir::{Block, BlockId, Builder, Effects, Function, LocalId, Type, Var};

use super::kept::Kept;
use super::trees::{leader, may_recurse, replace_reads};

/// Instructions that a kept variable saves: `loca` twice, `load` and `store`; `dup` for a load.
const SAVED_BY_UPDATE: usize = 4;
const SAVED_BY_READ: usize = 1;
/// Loading and storing it costs four, which two turns must earn back.
const LEAST_SAVING: usize = 4;

/// A loop, and the variable to keep in it.
struct Choice {
    within: Loop,
    var: Var,
    ty: Type,
}

pub fn keep(function: &mut Function, stack: &StackUse, kept: &mut Kept) {
    let choices = choose(function, stack);
    if choices.is_empty() {
        return;
    }
    let goes_on: Vec<bool> = function.blocks.iter().map(goes_on).collect();
    let mut choices = choices.into_iter().peekable();
    let mut open: Option<OpenLoop> = None;
    let mut index = 0;
    Builder::rebuild(function, |builder, mut block| {
        if let Some(choice) = choices.next_if(|choice| choice.within.first == index) {
            builder.span = block.statements.first().map_or(block.span, |first| first.span);
            open = Some(OpenLoop::enter(builder, choice, kept));
        }
        if let Some(open) = &mut open
            && goes_on[index]
        {
            open.adapt(builder, &mut block, &goes_on);
        }
        builder.push_block(block);
        if let Some(ended) = open.take_if(|open| open.within.last == index) {
            ended.place_exits(builder);
        }
        index += 1;
    });
}

/// The innermost loops that have a variable worth keeping, in the order of the code.
fn choose(function: &Function, stack: &StackUse) -> Vec<Choice> {
    let all: Vec<Loop> = loops(&predecessors(function)).into_iter().flatten().collect();
    let mut choices = Vec::new();
    for (position, &within) in all.iter().enumerate() {
        let is_innermost = all.get(position + 1).is_none_or(|next| next.first > within.last);
        if is_innermost && within.has_one_entrance {
            choices.extend(best_to_keep(function, within, stack));
        }
    }
    choices
}

/// A block that returns or stops is outside every loop, wherever it stands.
fn goes_on(block: &Block) -> bool {
    !block.terminator.successors().is_empty()
}

/// The loop whose blocks are being copied.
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
    /// Writes the load before the loop.
    fn enter(
        builder: &mut Builder,
        Choice { within, var, ty }: Choice,
        kept: &mut Kept,
    ) -> OpenLoop {
        let local = kept.add(&mut builder.function.locals, ty, Some(var));
        let value = builder.get(var, ty);
        builder.set(local, value);
        let head = builder.new_block();
        builder.place(head);
        OpenLoop { within, var, local, head, exits: BTreeMap::new() }
    }

    /// Makes a block use the kept value, and leave the loop only by way of a store.
    fn adapt(&mut self, builder: &mut Builder, block: &mut Block, goes_on: &[bool]) {
        for (root, _) in block.roots_mut() {
            *root = replace_reads(builder, *root, self.var, self.local);
        }
        for statement in
            block.statements.iter_mut().filter(|statement| statement.target == Some(self.var))
        {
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

fn best_to_keep(function: &Function, within: Loop, stack: &StackUse) -> Option<Choice> {
    let exprs = &function.exprs;
    let mut candidates: BTreeMap<Var, Candidate> = BTreeMap::new();
    let mut has_calls = false;
    for index in (within.first..=within.last).filter(|&index| goes_on(&function.blocks[index])) {
        let runs = if index == within.first || index == within.last { 2 } else { 1 };
        for (root, target) in function.blocks[index].roots_and_targets() {
            if may_recurse(exprs, root, stack) {
                return None;
            }
            has_calls |= exprs.effects(root).contains(Effects::CALLS);
            // Another target's address would have to go under the kept value.
            let leader = leader(exprs, root).filter(|&var| target.is_none() || target == Some(var));
            let mut mention = |var| {
                candidates.entry(var).or_default().is_needed_in_memory |= Some(var) != leader;
            };
            if let Some(target) = target {
                mention(target);
            }
            exprs.each_read(root, mention);
            if let Some(leader) = leader {
                let candidate = candidates.entry(leader).or_default();
                candidate.saving +=
                    runs * if target.is_some() { SAVED_BY_UPDATE } else { SAVED_BY_READ };
                candidate.ty = Some(exprs.ty(exprs.first_leaf(root)));
            }
        }
    }
    let usable = candidates.into_iter().filter(|(var, candidate)| {
        let is_seen_by_callees = has_calls && matches!(var, Var::Global(_));
        !candidate.is_needed_in_memory && !is_seen_by_callees && candidate.saving >= LEAST_SAVING
    });
    let (var, best) = usable.max_by_key(|(_, candidate)| candidate.saving)?;
    Some(Choice { within, var, ty: best.ty? })
}
