//! Splitting a branch on two comparisons into a branch on each. A language whose `&&` evaluates both
//! sides writes the first form.
//!
//! ```text
//! t3 = and t1, t2                             branch t1, second, no
//! branch t3, yes, no          =>      second: branch t2, yes, no
//! ```
//!
//! A host compares and branches in one instruction, and needs several to make a truth value. The
//! passes for loops also know only plain comparisons. Both inputs are 0 or 1, and both are still
//! computed first, so nothing changes but the way.

use crate::native::code::{Action, Block, BlockId, Exit, IntCC, Operator, Routine, Value};

pub(super) fn split(routine: &mut Routine) {
    for block in routine.blocks.keys() {
        let Exit::Branch(mut targets) = routine.blocks[block].exit else { continue };
        let mut test = routine.blocks[block].inputs[0];
        if let Some((Operator::Compare(IntCC::Equal), &[negated, Value::Constant(0)])) =
            definition(&routine.blocks[block], test)
        {
            test = negated;
            targets.reverse();
        }
        let is_comparison = |value| {
            let operator = definition(&routine.blocks[block], value).map(|(operator, _)| operator);
            matches!(
                operator,
                Some(
                    Operator::Compare(_) | Operator::CompareFloats(_) | Operator::CompareSingles(_)
                )
            )
        };
        if let Some((operator @ (Operator::And | Operator::Or), &[first, second])) =
            definition(&routine.blocks[block], test)
            && is_comparison(first)
            && is_comparison(second)
        {
            // The side to which the first comparison alone can decide.
            let decided = if operator == Operator::And { 1 } else { 0 };
            branch_twice(routine, block, [first, second], targets, decided);
        }
    }
}

fn definition(block: &Block, value: Value) -> Option<(Operator, &[Value])> {
    let operation = block.definition(value)?;
    let Action::Compute(operator) = operation.action else { return None };
    Some((operator, &operation.inputs))
}

fn branch_twice(
    routine: &mut Routine,
    block: BlockId,
    [first, second]: [Value; 2],
    targets: [BlockId; 2],
    decided: usize,
) {
    let later = routine.new_jump(block, block);
    for (from, test, undecided) in [(block, first, later), (later, second, targets[1 - decided])] {
        let mut ways = [undecided; 2];
        ways[decided] = routine.new_jump(block, targets[decided]);
        let from = &mut routine.blocks[from];
        (from.exit, from.inputs) = (Exit::Branch(ways), vec![test]);
    }
}
