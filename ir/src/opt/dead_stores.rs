//! Dead store elimination: drops assignments whose value is never read.
//!
//! ```text
//! x = a * b
//! y = scan_i32()      =>      do scan_i32()
//! x = 1                       x = 1
//! return x                    return x
//! ```
//!
//! Each block is walked backwards with the set of live locals. An assignment to a local that is not
//! live loses its target, and so does `x = x`. The statement itself goes only if its tree neither
//! writes nor faults, which is why the read of input above stays. A statement that goes makes
//! nothing live, so a chain of dead assignments within a block goes in one walk.

use super::options::Context;
use crate::analysis::Liveness;
use crate::function::Function;

pub fn run(function: &mut Function, _: &Context) {
    let liveness = Liveness::new(function);
    let exprs = &function.exprs;
    let mut unvisited = Vec::new();
    for (index, block) in function.blocks.iter_mut().enumerate() {
        let mut live = liveness.leaving(index);
        if let Some(root) = block.terminator.value() {
            live.read(root, exprs);
        }
        unvisited.append(&mut block.statements);
        while let Some(mut statement) = unvisited.pop() {
            if let Some(target) = statement.target
                && (!live.may_be_read(target) || exprs.as_var(statement.value) == Some(target))
            {
                statement.target = None;
            }
            if statement.target.is_some() || !exprs.effects(statement.value).is_read_only() {
                live.step_back(&statement, exprs);
                block.statements.push(statement);
            }
        }
        block.statements.reverse();
    }
}
