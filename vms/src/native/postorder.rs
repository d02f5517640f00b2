//! Depth-first search, for the control-flow graph and the call graph alike.

use cranelift_entity::{EntityRef, EntitySet};

/// A node on the path from the root, with the edges that are still to be followed from it.
struct Visit<Node> {
    node: Node,
    successors: Vec<Node>,
}

/// The nodes that can be reached from `root`, each after its successors but for cycles.
/// It keeps its own stack, since a student's file can make a path of any length.
pub(super) fn postorder<Node: EntityRef>(
    root: Node,
    successors: impl Fn(Node) -> Vec<Node>,
) -> Vec<Node> {
    let mut order = Vec::new();
    let mut seen = EntitySet::new();
    seen.insert(root);
    let mut path = vec![Visit { node: root, successors: successors(root) }];
    while let Some(visit) = path.last_mut() {
        let Some(next) = visit.successors.pop() else {
            order.push(visit.node);
            path.pop();
            continue;
        };
        if !seen.contains(next) {
            seen.insert(next);
            path.push(Visit { node: next, successors: successors(next) });
        }
    }
    order
}
