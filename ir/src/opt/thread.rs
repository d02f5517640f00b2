//! Jump threading and block merging: jumps go straight to where they end up.
//!
//! ```text
//! b0: x = 1                               b0: x = 1
//!     goto b1                                 write_int(x)
//! b1: goto b2                     =>          return
//! b2: write_int(x)
//!     return
//! ```
//!
//! Lowering and inlining leave many empty blocks and needless jumps. This pass tidies the
//! control-flow graph in four steps:
//!
//! 1. A jump to a test whose outcome is known skips the test.
//! 2. A jump to an empty block goes to where that block leads.
//! 3. A branch with one destination becomes a jump, and a branch on `!c` swaps its destinations.
//! 4. A block that only one jump leads to is appended to the block of that jump.
//!
//! It is safe because every path still runs the same statements in the same order.

use super::options::Context;
use crate::analysis::predecessors;
use crate::expr::Exprs;
use crate::function::{Block, Function, Statement, Terminator};
use crate::ids::BlockId;
use crate::op::Op;

pub fn run(function: &mut Function, _: &Context) {
    for index in 0..function.blocks.len() {
        if let Some(terminator) = shortcut(function, &function.blocks[index]) {
            function.blocks[index].terminator = terminator;
        }
    }
    let destinations = destinations(function);
    for block in &mut function.blocks {
        for target in block.terminator.successors_mut() {
            *target = destinations[target.index()];
        }
        simplify_branch(&function.exprs, block);
    }
    // Edges from unreachable blocks would keep their targets from being merged.
    function.drop_unreachable_blocks();
    merge_chains(function);
    function.drop_unreachable_blocks();
}

/// A block that sets a flag and jumps to a test of that flag can skip the test. One that jumps
/// to a bare return can return.
fn shortcut(function: &Function, block: &Block) -> Option<Terminator> {
    let Terminator::Jump(next) = block.terminator else { return None };
    let next = &function.blocks[next.index()];
    if !next.statements.is_empty() {
        return None;
    }
    match next.terminator {
        Terminator::Return(None) => Some(Terminator::Return(None)),
        Terminator::Branch(condition, [if_true, if_false]) => {
            let flag = function.exprs.as_var(condition)?;
            let last = block.statements.last()?;
            if last.target != Some(flag) {
                return None;
            }
            let value = function.exprs.as_const(last.value)?;
            Some(Terminator::Jump(if value.0 != 0 { if_true } else { if_false }))
        }
        _ => None,
    }
}

fn simplify_branch(exprs: &Exprs, block: &mut Block) {
    let Terminator::Branch(condition, [if_true, if_false]) = block.terminator else { return };
    if if_true == if_false {
        if !exprs.effects(condition).is_read_only() {
            block.statements.push(Statement { target: None, value: condition, span: block.span });
        }
        block.terminator = Terminator::Jump(if_true);
    } else if let Some((Op::Not, &[opposite])) = exprs.as_op(condition) {
        block.terminator = Terminator::Branch(opposite, [if_false, if_true]);
    }
}

/// For each block, the first block with any work in it that control reaches from there.
fn destinations(function: &Function) -> Vec<BlockId> {
    let mut destinations: Vec<Option<BlockId>> = vec![None; function.blocks.len()];
    let mut path = Vec::new();
    for start in 0..function.blocks.len() {
        let mut at = BlockId::new(start);
        // Marking each block with itself first also ends an empty endless loop.
        while destinations[at.index()].is_none() {
            destinations[at.index()] = Some(at);
            path.push(at);
            let block = &function.blocks[at.index()];
            if let (Terminator::Jump(next), []) = (&block.terminator, &block.statements[..]) {
                at = *next;
            }
        }
        let end = destinations[at.index()];
        for block in path.drain(..) {
            destinations[block.index()] = end;
        }
    }
    destinations.into_iter().flatten().collect()
}

/// Appends to each block the later blocks that only it leads to, and leaves those unreachable.
fn merge_chains(function: &mut Function) {
    let predecessors = predecessors(function);
    for index in 0..function.blocks.len() {
        while let Terminator::Jump(next) = function.blocks[index].terminator
            && next.index() > index
            && predecessors[next.index()].len() == 1
        {
            let next = &mut function.blocks[next.index()];
            let (mut statements, span) = (std::mem::take(&mut next.statements), next.span);
            let terminator = std::mem::replace(&mut next.terminator, Terminator::Return(None));
            let block = &mut function.blocks[index];
            block.statements.append(&mut statements);
            (block.terminator, block.span) = (terminator, span);
        }
    }
}
