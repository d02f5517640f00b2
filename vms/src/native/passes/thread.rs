//! Jump threading: a path that has just set a flag goes straight to where the test of that flag
//! would send it. Inlining a function that returns a truth value leaves such paths.
//!
//! ```text
//! yes:    write v, 1                      yes:    write v, 1
//!         jump test                               t2 = read v
//! test:   t1 = read v             =>              branch t2, a, b
//!         branch t1, a, b
//! ```
//!
//! This is tail duplication: the path gets its own copy of the short block, and value numbering then
//! decides the copy's branch. The same operations run in the same order.

use crate::native::cloning::{close_over_temporaries, copy_blocks};
use crate::native::code::{Action, Block, BlockId, Exit, Routine, Value};
use crate::native::control_flow::ControlFlow;

/// The largest block that is copied.
const MAX_SIZE: usize = 4;

/// A block that tests a flag, and the predecessors that give the flag a constant.
struct Threading {
    test: BlockId,
    setters: Vec<BlockId>,
}

/// Tells whether there was any such path.
pub(super) fn run(routine: &mut Routine) -> bool {
    let graph = ControlFlow::new(routine);
    let mut threadings = Vec::new();
    for &test in &graph.order {
        let (block, predecessors) = (&routine.blocks[test], &graph.predecessors[test]);
        // A copy of a loop's header would be a second way into the loop.
        let is_header = predecessors.iter().any(|&from| graph.is_back_edge(from, test));
        let is_join = predecessors.len() > 1 && !is_header;
        if is_join && matches!(block.exit, Exit::Branch(_)) && block.size() <= MAX_SIZE {
            let mut setters = predecessors.clone();
            setters.retain(|&from| sets_flag_for(&routine.blocks[from], block));
            if !setters.is_empty() {
                threadings.push(Threading { test, setters });
            }
        }
    }
    if threadings.is_empty() {
        return false;
    }
    let tests: Vec<&[BlockId]> =
        threadings.iter().map(|it| std::slice::from_ref(&it.test)).collect();
    close_over_temporaries(routine, &tests);
    for Threading { test, setters } in threadings {
        for setter in setters {
            let copy = copy_blocks(routine, &[test]);
            routine.blocks[setter].exit = Exit::Jump(copy.blocks[&test]);
        }
    }
    true
}

/// Whether the test depends on nothing but variables that the setter leaves constant.
fn sets_flag_for(setter: &Block, test: &Block) -> bool {
    let mut known = Vec::new();
    for operation in &test.operations {
        let is_known = match operation.action {
            Action::Read(variable) => {
                let mut writes = setter.operations.iter().rev();
                let last =
                    writes.find(|it| matches!(it.action, Action::Write(to) if to == variable));
                last.is_some_and(|write| matches!(write.inputs[0], Value::Constant(_)))
            }
            Action::Compute(_) => operation
                .inputs
                .iter()
                .all(|it| matches!(it, Value::Constant(_)) || known.contains(it)),
            _ => false,
        };
        if is_known {
            known.push(Value::Temporary(operation.outputs[0]));
        }
    }
    known.contains(&test.inputs[0])
}
