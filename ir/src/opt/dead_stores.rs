//! Dead store elimination: drops assignments whose value is never read.
//!
//! ```text
//! x = a * b
//! y = scan_i32()      =>      do scan_i32()
//! x = 1                       x = 1
//! return x                    return x
//! ```
//!
//! Each block is walked backwards with the set of *live* locals: those that some path from here
//! reads before assigning them. An assignment to any other local loses its target, and so does
//! `x = x`. That leaves `do value`, which evaluates the value and discards it. A global always
//! counts as live, since another function may read it.
//!
//! It is safe because the statement itself goes only if nothing could tell that it ran: it does no
//! input or output, changes no array, calls nothing and cannot fault (fail at run time). That is
//! why the read of input above stays. A statement that goes makes nothing live, so a chain of dead
//! assignments within a block goes in one walk.

use super::options::Context;
use crate::analysis::Liveness;
use crate::function::Function;

pub fn run(function: &mut Function, _: &Context) {
    let liveness = Liveness::new(function);
    let exprs = &function.exprs;
    let mut unvisited = Vec::new();
    for (index, block) in function.blocks.iter_mut().enumerate() {
        let mut live = liveness.leaving(index);
        // The branch or return that ends the block runs last, so its reads are met first.
        if let Some(root) = block.terminator.value() {
            live.read(root, exprs);
        }
        // Empty the block. The statements that stay are put back last first, and reversed below.
        unvisited.append(&mut block.statements);
        while let Some(mut statement) = unvisited.pop() {
            if let Some(target) = statement.target
                && (!live.may_be_read(target) || exprs.as_var(statement.value) == Some(target))
            {
                statement.target = None;
            }
            if statement.target.is_some() || !exprs.effects(statement.value).is_read_only() {
                // Before this statement its target is dead, and then whatever it reads is live.
                live.step_back(&statement, exprs);
                block.statements.push(statement);
            }
        }
        block.statements.reverse();
    }
}
