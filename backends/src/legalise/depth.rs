//! Stack depth estimation: warns when a language promises deeper recursion than the stack holds.
//!
//! ```text
//! fn @f(n: i32) { ... @f(n - 1) ... }     =>      warning: the stack holds only about
//!                                                 14563 calls of `f`
//! ```
//!
//! No rewrite can make a stack larger, so the module stays as it is. The estimate divides the stack
//! by the largest frame of a recursive function.

use toolkit_ir::Module;
use toolkit_ir::analysis::CallGraph;

use super::context::Context;
use super::difference::Difference;

/// The saved words, the result, and a few waiting operands.
const SLOTS_BESIDE_VARIABLES: u64 = 8;

pub fn run(module: &mut Module, context: &mut Context) {
    let (Some(slots), Some(promised)) = (context.machine.stack_slots, module.promised_depth) else {
        return;
    };
    let graph = CallGraph::new(module);
    let recursive =
        module.function_ids().filter(|&id| graph.is_recursive(id)).map(|id| module.function(id));
    let Some(largest) = recursive.max_by_key(|function| function.locals.len()) else { return };
    let calls = slots / (largest.locals.len() as u64 + SLOTS_BESIDE_VARIABLES);
    if calls < promised {
        let function = largest.name.clone();
        context.gaps.differs(largest.span, Difference::CallDepth { calls, function });
    }
}
