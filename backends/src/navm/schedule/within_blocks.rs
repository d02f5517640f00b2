//! Local stack scheduling: keeps a value on the stack from its assignment to the one later
//! statement of the block that reads it, as in a swap.
//!
//! ```text
//! t = a    loca t; loca a; load.64; store.64          loca b; loca a; load.64
//! a = b    loca a; loca b; load.64; store.64    =>    loca a; loca b; load.64; store.64
//! b = t    loca b; loca t; load.64; store.64          store.64
//! ```
//!
//! Each block is walked backwards. A statement that starts by reading a local for the last time
//! waits for that local's assignment. It is safe to pair the two if nothing in between reads the
//! local, and if the pair does not cross another, so that the value is on top when it is wanted.

use toolkit_ir::analysis::{Liveness, StackUse};
use toolkit_ir::{ExprId, Function, Terminator, Var};

use super::kept::Kept;
use super::trees::{leader, may_recurse, replace_reads};

/// Bounds both the search and the growth of the stack.
const MOST_NESTED: usize = 8;

/// A statement, or the value of a terminator.
#[derive(Clone, Copy)]
struct Step {
    root: ExprId,
    target: Option<Var>,
}

/// A step that could take `var` from the stack.
struct Reader {
    var: Var,
    position: usize,
}

pub fn keep(function: &mut Function, stack: &StackUse, kept: &mut Kept) {
    let liveness = Liveness::new(function);
    let Function { blocks, exprs, locals, .. } = function;
    for (index, block) in blocks.iter_mut().enumerate() {
        let mut live = liveness.leaving(index);
        let mut steps: Vec<Step> =
            block.roots_and_targets().map(|(root, target)| Step { root, target }).collect();
        // The readers whose local has not been met again, the nearest last.
        let mut waiting: Vec<Reader> = Vec::new();
        for position in (0..steps.len()).rev() {
            let Step { root, target } = steps[position];
            let read_for_last_time = leader(exprs, root).filter(|&var| {
                matches!(var, Var::Local(_)) && (!live.may_be_read(var) || target == Some(var))
            });
            live.overwrite(target);
            live.read(root, exprs);

            let needs_top_of_stack = kept.read_first_by(exprs, root).is_some()
                || target.is_some_and(|target| kept.contains(target));
            // A result needs its address under it, which no earlier statement has pushed.
            let leaves_function = position == block.statements.len()
                && matches!(block.terminator, Terminator::Return(_) | Terminator::Stop(_));
            if needs_top_of_stack || leaves_function || may_recurse(exprs, root, stack) {
                waiting.clear();
                continue;
            }
            let paired = waiting.iter().position(|reader| Some(reader.var) == target);
            if let Some(at) = paired {
                let reader = &mut steps[waiting[at].position];
                let local = kept.add(locals, exprs.ty(root), reader.target);
                reader.root = replace_reads(exprs, reader.root, waiting[at].var, local);
                steps[position].target = Some(local.into());
                // The nearer readers' pairs would cross this one.
                waiting.truncate(at);
            }
            exprs.each_read(root, |var| waiting.retain(|reader| reader.var != var));
            if let Some(var) = read_for_last_time
                && paired.is_none()
                && waiting.len() < MOST_NESTED
            {
                waiting.push(Reader { var, position });
            }
        }
        for ((root, _), step) in block.roots_mut().zip(&steps) {
            *root = step.root;
        }
        for (statement, step) in block.statements.iter_mut().zip(&steps) {
            statement.target = step.target;
        }
    }
}
