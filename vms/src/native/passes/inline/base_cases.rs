//! Partial inlining. Half the calls of a two-way recursion return at once, and a call costs far more
//! than they do. So the caller gets just those paths of the callee, and calls it for any other.
//!
//! ```text
//! fib(n):  if n < 2 { return n }                   if n < 2 { return n }
//!          return fib(n - 1) + fib(n - 2)    =>    return fib(n)
//! ```
//!
//! The real call starts from the beginning. That is safe because the paths that are copied change
//! nothing outside the routine, and their steps are taken back first.

use crate::native::code::{
    Action, Block, BlockId, Exit, Failure, Operation, Routine, RoutineId, Site, TemporaryId, Value,
};

/// Of the blocks that are copied.
const MAX_SIZE: usize = 24;

/// A block of the copy, and the steps taken before it.
struct Reached {
    block: BlockId,
    steps: i64,
}

/// `None` if no short path returns.
pub(super) fn only(id: RoutineId, routine: &Routine) -> Option<Routine> {
    let mut short =
        Routine { blocks: Default::default(), variables: routine.variables.clone(), ..*routine };
    short.blocks.push(routine.blocks[BlockId::ENTRY].clone());
    // The paths are unfolded into a tree, so that the steps to each block are known.
    let mut worklist =
        std::collections::VecDeque::from([Reached { block: BlockId::ENTRY, steps: 0 }]);
    let (mut size, mut returns) = (0, false);
    let mut copied = vec![BlockId::ENTRY];
    while let Some(Reached { block, mut steps }) = worklist.pop_front() {
        let fits = size + short.blocks[block].size() <= MAX_SIZE;
        match steps_if_harmless(&short.blocks[block]) {
            Some(more) if fits => steps += more,
            _ => {
                short.blocks[block] = real_call(id, &mut short, steps);
                continue;
            }
        }
        size += short.blocks[block].size();
        returns |= matches!(short.blocks[block].exit, Exit::Return);
        for position in 0..short.blocks[block].exit.targets().len() {
            let original = short.blocks[block].exit.targets()[position];
            // A second copy of a block would define its temporaries a second time.
            let target = if copied.contains(&original) {
                let call = real_call(id, &mut short, steps);
                short.blocks.push(call)
            } else {
                copied.push(original);
                let target = short.blocks.push(routine.blocks[original].clone());
                worklist.push_back(Reached { block: target, steps });
                target
            };
            short.blocks[block].exit.targets_mut()[position] = target;
        }
    }
    if returns { Some(short) } else { None }
}

/// The steps of a block that has no effect outside its routine.
fn steps_if_harmless(block: &Block) -> Option<i64> {
    let mut total = 0;
    for operation in &block.operations {
        match operation.action {
            Action::CountSteps(steps) => total += steps,
            Action::Write(_) => {}
            ref action if action.is_pure() => {}
            _ => return None,
        }
    }
    if matches!(block.exit, Exit::Switch { .. } | Exit::Stop) { None } else { Some(total) }
}

/// Its site and its cost are empty, so that inlining makes them those of the call that it replaces.
fn real_call(id: RoutineId, short: &mut Routine, steps: i64) -> Block {
    let site = Site { call_stack: Vec::new(), failure: Failure::HAND_OVER };
    let arguments: Vec<Value> =
        (0..short.parameters).map(TemporaryId::from_u32).map(Value::Temporary).collect();
    let results: Vec<TemporaryId> = (0..short.results).map(|_| short.new_temporary()).collect();
    let call = Action::Call { routine: id, stack_cost: 0, site: site.clone() };
    let operations =
        vec![Operation::count_steps(-steps), Operation::new(call, &arguments, &results)];
    Block {
        inputs: results.into_iter().map(Value::Temporary).collect(),
        ..Block::new(operations, Exit::Return, site)
    }
}
