//! Giving every check the same form, so that later passes need know only one.
//!
//! ```text
//!         branch t1, ok, bad                      count_steps 2
//! bad:    count_steps 2                           guard t1, or else stop
//!         stop                        =>          count_steps -2
//! ok:     check_index memory, t2                  t3 = t2 <u 5000
//!                                                 guard t3
//! ```
//!
//! The first is a language's bounds check, as its compiler wrote it in bytecode, and the second is
//! the VM's. A guard is no branch to the passes, so a loop's body stays one block.
//!
//! It is safe because the guard stops at the same site, with the same operands and after the same
//! steps. The steps that are taken back cost nothing, since they are added up at compile time.

use crate::native::code::{
    Action, BlockId, Exit, IntCC, Operation, Operator, Routine, UnitShape, Value,
};

/// Replaces each check of an index by a comparison and a guard.
pub(super) fn from_index_checks(routine: &mut Routine, shape: UnitShape) {
    for block in routine.blocks.keys() {
        for mut operation in std::mem::take(&mut routine.blocks[block].operations) {
            if let Action::CheckIndex(access, site) = operation.action {
                let is_below = Action::Compute(Operator::Compare(IntCC::UnsignedLessThan));
                let compared = [operation.inputs[0], Value::Constant(shape.length(access))];
                operation.inputs[0] = routine.append(block, is_below, &compared);
                operation.action = Action::Guard(site);
            }
            routine.blocks[block].operations.push(operation);
        }
    }
}

/// Replaces each branch to a block that only stops.
pub(super) fn from_branches(routine: &mut Routine) {
    for block in routine.blocks.keys() {
        let Exit::Branch([if_true, if_false]) = routine.blocks[block].exit else { continue };
        let test = routine.blocks[block].inputs[0];
        if let Some(steps) = steps_before_stop(routine, if_false) {
            replace_branch(routine, block, test, if_false, steps);
            routine.blocks[block].exit = Exit::Jump(if_true);
        } else if let Some(steps) = steps_before_stop(routine, if_true) {
            let is_zero = Action::Compute(Operator::Compare(IntCC::Equal));
            let opposite = routine.append(block, is_zero, &[test, Value::Constant(0)]);
            replace_branch(routine, block, opposite, if_true, steps);
            routine.blocks[block].exit = Exit::Jump(if_false);
        }
    }
}

/// `None` unless the block does nothing but count steps and stop.
fn steps_before_stop(routine: &Routine, block: BlockId) -> Option<i64> {
    let Exit::Stop = routine.blocks[block].exit else { return None };
    let mut total = 0;
    for operation in &routine.blocks[block].operations {
        let Action::CountSteps(steps) = operation.action else { return None };
        total += steps;
    }
    Some(total)
}

fn replace_branch(routine: &mut Routine, block: BlockId, test: Value, stop: BlockId, steps: i64) {
    let stop = &routine.blocks[stop];
    let inputs = [&[test], &stop.inputs[..]].concat();
    let guard = Operation::new(Action::Guard(stop.site.clone()), &inputs, &[]);
    let block = &mut routine.blocks[block];
    block.operations.extend([Operation::count_steps(steps), guard, Operation::count_steps(-steps)]);
    block.inputs.clear();
}
