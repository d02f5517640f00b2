//! Loop inversion, or rotation: repeats a loop's test at its end, which saves a jump on every turn.
//!
//! ```text
//! b1: if i < n goto b2 else b3            b1: if i < n goto b2 else b3
//! b2: write_int(i)                =>      b2: write_int(i)
//!     i = i + 1                               i = i + 1
//!     goto b1                                 if i != n goto b2 else b3
//! ```
//!
//! It is safe because jumping to a block that only tests is the same as making that test.
//!
//! The copy may also become `!=`, which is cheaper than `<` on some machines and in software
//! arithmetic. `i < n` held at the start of the turn, `i` has grown by exactly one and `n` has not
//! changed, so now `i <= n`, and there the two tests agree.

use super::options::Context;
use crate::analysis::{Assignments, Loop, loops, predecessors};
use crate::expr::Exprs;
use crate::function::{Block, Function, Terminator};
use crate::ids::ExprId;
use crate::op::Op;
use crate::types::Value;

/// In nodes: a larger test is not worth copying.
const LARGEST_TEST: usize = 40;

pub fn run(function: &mut Function, _: &Context) {
    let is_test: Vec<bool> =
        function.blocks.iter().map(|block| is_small_test(&function.exprs, block)).collect();
    let loops = loops(&predecessors(function));
    let assignments = Assignments::new(function);
    // A *latch* is a block that jumps back to its loop's header.
    for latch in 0..function.blocks.len() {
        let Terminator::Jump(header) = function.blocks[latch].terminator else { continue };
        let header = header.index();
        if header >= latch || !is_test[header] {
            continue;
        }
        let Terminator::Branch(mut test, targets) = function.blocks[header].terminator else {
            continue;
        };
        if let Some(within) = loops[header]
            && let Some(operands) = counter_and_bound(function, &assignments, within, latch)
        {
            test = function.exprs.op(Op::Ne, &operands);
        }
        function.blocks[latch].terminator = Terminator::Branch(test, targets);
        function.blocks[latch].span = function.blocks[header].span;
    }
    function.drop_unreachable_blocks();
}

fn is_small_test(exprs: &Exprs, block: &Block) -> bool {
    let Terminator::Branch(condition, _) = block.terminator else { return false };
    let mut size = 0;
    exprs.walk(condition, &mut |_| size += 1);
    block.statements.is_empty() && size <= LARGEST_TEST
}

/// The operands of the loop's test, if it compares a counter with a fixed bound, and the counter's
/// only change is one step towards that bound in the block `latch`.
fn counter_and_bound(
    function: &Function,
    assignments: &Assignments,
    within: Loop,
    latch: usize,
) -> Option<[ExprId; 2]> {
    let exprs = &function.exprs;
    let Terminator::Branch(test, [_, exit]) = function.blocks[within.first].terminator else {
        return None;
    };
    // Control must not be able to reach the latch unless the test held.
    if !within.has_one_entrance || within.contains(exit) {
        return None;
    }
    let (comparison, &[counter, bound]) = exprs.as_op(test)? else { return None };
    let var = exprs.as_var(counter)?;
    let statements = &function.blocks[latch].statements;
    let step = statements.iter().find(|statement| statement.target == Some(var))?;
    let (direction, &[old, amount]) = exprs.as_op(step.value)? else { return None };

    let moves_towards_bound =
        matches!((comparison, direction.wrapping()), (Op::Lt, Op::Add) | (Op::Gt, Op::Sub));
    let moves_by_one = exprs.ty(counter).is_integer()
        && exprs.as_var(old) == Some(var)
        && exprs.as_const(amount) == Some(Value(1))
        && assignments.changes(var, within) == 1;
    let bound_is_fixed = match exprs.as_var(bound) {
        Some(bound) => !assignments.may_change(bound, within),
        None => exprs.as_const(bound).is_some(),
    };
    if moves_towards_bound && moves_by_one && bound_is_fixed {
        Some([counter, bound])
    } else {
        None
    }
}
