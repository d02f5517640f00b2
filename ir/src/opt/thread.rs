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
//! Translating syntax trees and inlining leave many empty blocks and needless jumps. A *jump* has
//! no condition, and a *branch* has one. This pass tidies the control-flow graph in four steps:
//!
//! 1. A jump to a test whose outcome is known skips the test, and one to a bare `return` returns.
//! 2. An edge to a block that does nothing but jump goes to where that block leads.
//! 3. A branch whose two destinations are the same becomes a jump. A branch on `!c` becomes one on
//!    `c`, with its destinations swapped.
//! 4. A block that only one jump leads to is appended to the block of that jump, if it comes later.
//!
//! It is safe because every path still runs the same statements in the same order, and a condition
//! is left out only if evaluating it has no effect.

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

/// Step 1: a better terminator for a block that jumps to one without statements. `f = true; goto t`
/// can go straight to `a` if `t` is only `if f goto a else b`. A jump to a `return` without a value
/// can return.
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

/// Step 3.
fn simplify_branch(exprs: &Exprs, block: &mut Block) {
    let Terminator::Branch(condition, [if_true, if_false]) = block.terminator else { return };
    if if_true == if_false {
        // The outcome no longer matters, but a call, a read of input or a fault must still happen.
        if !exprs.effects(condition).is_read_only() {
            block.statements.push(Statement { target: None, value: condition, span: block.span });
        }
        block.terminator = Terminator::Jump(if_true);
    } else if let Some((Op::Not, &[opposite])) = exprs.as_op(condition) {
        block.terminator = Terminator::Branch(opposite, [if_false, if_true]);
    }
}

/// Step 2: for each block, the first one from there that does more than jump, which may be itself.
/// If the jumps only go round in a circle, it is a block of that circle.
fn destinations(function: &Function) -> Vec<BlockId> {
    let mut destinations: Vec<Option<BlockId>> = vec![None; function.blocks.len()];
    let mut path = Vec::new();
    for start in 0..function.blocks.len() {
        let mut at = BlockId::new(start);
        // Follow the jumps until a block has an answer. Each is first given itself, so the walk
        // stops at one that does more than jump, and also when it comes round in a circle.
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

/// Step 4: appends to each block the later blocks that only it jumps to, and leaves those
/// unreachable. Taking only later ones spares the first block, which the caller also enters.
fn merge_chains(function: &mut Function) {
    // A merge moves edges to another block but adds none, so the counts that matter stay right.
    let predecessors = predecessors(function);
    for index in 0..function.blocks.len() {
        while let Terminator::Jump(next) = function.blocks[index].terminator
            && next.index() > index
            && predecessors[next.index()].len() == 1
        {
            let next = &mut function.blocks[next.index()];
            let (mut statements, span) = (std::mem::take(&mut next.statements), next.span);
            // The `return` is only a filler without edges, until the emptied block is dropped.
            let terminator = std::mem::replace(&mut next.terminator, Terminator::Return(None));
            let block = &mut function.blocks[index];
            block.statements.append(&mut statements);
            (block.terminator, block.span) = (terminator, span);
        }
    }
}
