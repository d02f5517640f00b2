//! Repeats a loop's test at its end, which saves a jump on every turn.

use super::Setting;
use crate::analysis::{Assignments, Loop, loops, predecessors};
use crate::{Block, ExprId, Function, Op, Terminator, Value};

const LARGEST_TEST: usize = 40;

pub fn run(function: &mut Function, _: &Setting) {
    let is_small_test = |block: &Block| {
        let Terminator::Branch(condition, _) = block.terminator else { return false };
        let mut size = 0;
        function.exprs.walk(condition, &mut |_| size += 1);
        block.statements.is_empty() && size <= LARGEST_TEST
    };
    let is_test: Vec<bool> = function.blocks.iter().map(is_small_test).collect();
    let (loops, assignments) = (loops(&predecessors(function)), Assignments::new(function));
    for index in 0..function.blocks.len() {
        if let Terminator::Jump(head) = function.blocks[index].terminator
            && head.index() < index
            && is_test[head.index()]
            && let Block { terminator: Terminator::Branch(test, targets), span, .. } =
                function.blocks[head.index()]
        {
            let counted = loops[head.index()]
                .and_then(|within| counter_and_bound(function, &assignments, within, index));
            let test = counted.map_or(test, |operands| function.exprs.op(Op::Ne, &operands));
            let block = &mut function.blocks[index];
            (block.terminator, block.span) = (Terminator::Branch(test, targets), span);
        }
    }
    function.drop_unreachable_blocks();
}

/// A counter that the block `end` moves one step towards a fixed bound cannot pass it. So the
/// test can be `!=`, which is cheaper than `<` on navm and in software arithmetic.
fn counter_and_bound(
    function: &Function,
    assignments: &Assignments,
    within: Loop,
    end: usize,
) -> Option<[ExprId; 2]> {
    let exprs = &function.exprs;
    let Terminator::Branch(test, [_, exit]) = function.blocks[within.first].terminator else {
        return None;
    };
    let (comparison, &[counter, bound]) = exprs.as_op(test)? else { return None };
    let var = exprs.as_var(counter).filter(|_| exprs.ty(counter).is_integer())?;
    let step = function.blocks[end].statements.iter().find(|it| it.target == Some(var))?;
    let (direction, &[old, amount]) = exprs.as_op(step.value)? else { return None };
    let is_fixed = match exprs.as_var(bound) {
        Some(bound) => !assignments.may_change(bound, within),
        None => exprs.as_const(bound).is_some(),
    };
    let is_counted =
        matches!((comparison, direction.wrapping()), (Op::Lt, Op::Add) | (Op::Gt, Op::Sub))
            && (exprs.as_var(old), exprs.as_const(amount)) == (Some(var), Some(Value(1)))
            && assignments.changes(var, within) == 1
            && within.has_one_entrance
            && !within.contains(exit);
    (is_counted && is_fixed).then_some([counter, bound])
}
