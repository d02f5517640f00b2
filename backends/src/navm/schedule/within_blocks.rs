//! Keeps a local from its assignment to the one later statement that reads it, as in a swap.

use toolkit_ir::analysis::{Liveness, StackUse};
use toolkit_ir::{ExprId, Function, Terminator, Var};

use super::{Kept, leader, may_recurse, replace_reads};

/// Bounds both the search and the growth of the stack.
const MOST_NESTED: usize = 8;

pub fn keep(function: &mut Function, stack: &StackUse, kept: &mut Kept) {
    let liveness = Liveness::new(function);
    let Function { blocks, exprs, locals, .. } = function;
    for (index, block) in blocks.iter_mut().enumerate() {
        let mut live = liveness.leaving(index);
        let mut roots: Vec<(ExprId, Option<Var>)> = block.roots_and_targets().collect();
        // Going backwards: the readers whose local has not been met again, the nearest last.
        let mut waiting: Vec<(Var, usize)> = Vec::new();
        for position in (0..roots.len()).rev() {
            let (root, target) = roots[position];
            let is_in_the_way = may_recurse(exprs, root, stack)
                || kept.read_by(exprs, root).is_some()
                || target.is_some_and(|it| kept.destination(it).is_some());
            let needs_address = position == block.statements.len()
                && matches!(block.terminator, Terminator::Return(_) | Terminator::Stop(_));
            let leader = leader(exprs, root).filter(|&var| {
                matches!(var, Var::Local(_)) && (!live.may_be_read(var) || target == Some(var))
            });
            live.overwrite(target);
            live.read(root, exprs);
            if is_in_the_way || needs_address {
                waiting.clear();
            } else if let Some(at) = waiting.iter().position(|it| Some(it.0) == target) {
                let (var, reader) = waiting[at];
                let local = kept.add(locals, exprs.ty(root), roots[reader].1);
                roots[reader].0 = replace_reads(exprs, roots[reader].0, var, local);
                roots[position].1 = Some(local.into());
                waiting.truncate(at);
                exprs.each_read(root, |var| waiting.retain(|it| it.0 != var));
            } else {
                exprs.each_read(root, |var| waiting.retain(|it| it.0 != var));
                waiting.extend(
                    leader.filter(|_| waiting.len() < MOST_NESTED).map(|var| (var, position)),
                );
            }
        }
        block.roots_mut().zip(&roots).for_each(|((root, _), new)| *root = new.0);
        block.statements.iter_mut().zip(&roots).for_each(|(it, new)| it.target = new.1);
    }
}
