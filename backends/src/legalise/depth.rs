//! Warns when a language promises deeper recursion than the target's stack can hold.

use toolkit_ir::Module;
use toolkit_ir::analysis::CallGraph;

use super::{Context, Difference};

/// The saved words, the result, and a few waiting operands.
const SLOTS_BESIDE_VARIABLES: u64 = 8;

pub fn run(module: &mut Module, context: &mut Context) {
    let (Some(slots), Some(promised)) = (context.capabilities.stack_slots, module.promised_depth)
    else {
        return;
    };
    let graph = CallGraph::new(module);
    let recursive =
        module.function_ids().filter(|&id| graph.is_recursive(id)).map(|id| module.function(id));
    if let Some(largest) = recursive.max_by_key(|function| function.locals.len()) {
        let depth = slots / (largest.locals.len() as u64 + SLOTS_BESIDE_VARIABLES);
        if depth < promised {
            let function = largest.name.clone();
            context.gaps.differs(largest.span, Difference::CallDepth { calls: depth, function });
        }
    }
}
