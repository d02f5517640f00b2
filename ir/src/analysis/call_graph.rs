//! The call graph: a node for each function, and an edge for each call site.
//!
//! Its strongly connected components are the recursions: two functions are in one component if
//! each can lead to a call of the other. Kosaraju's algorithm finds them with two searches.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::lists::Lists;
use crate::expr::Head;
use crate::ids::FunctionId;
use crate::module::Module;

/// Who calls whom, and which functions can be active twice at once.
pub struct CallGraph {
    /// One entry for each call site.
    callees: Lists<FunctionId>,
    /// Each component is named by one of its members.
    component: SecondaryMap<FunctionId, FunctionId>,
    /// Callees come before their callers, except within a recursion.
    pub bottom_up: Vec<FunctionId>,
}

impl CallGraph {
    /// Reads every tree of the module. The graph stays true until a pass adds or removes a call.
    pub fn new(module: &Module) -> CallGraph {
        let mut calls = Vec::new();
        for caller in module.function_ids() {
            let function = module.function(caller);
            function.walk(|node, _| {
                if let Head::Call(callee) = function.exprs.head(node) {
                    calls.push((caller.0, callee));
                }
            });
        }
        CallGraph::from_calls(module.functions.len(), &calls)
    }

    /// The graph after functions have been dropped, without reading the module again. `new_ids`
    /// has an entry for each old function, and none that stays may call one that goes.
    pub(crate) fn renumbered(&self, new_ids: &[Option<FunctionId>]) -> CallGraph {
        let mut calls = Vec::new();
        for (old, new) in new_ids.iter().enumerate() {
            let Some(caller) = new else { continue };
            for callee in &self.callees[old] {
                calls.push((caller.0, new_ids[callee.index()].expect("a callee is kept")));
            }
        }
        CallGraph::from_calls(new_ids.iter().flatten().count(), &calls)
    }

    fn from_calls(count: usize, calls: &[(u32, FunctionId)]) -> CallGraph {
        let reversed: Vec<_> = calls.iter().map(|&(from, to)| (to.0, FunctionId(from))).collect();
        let (callees, callers) = (Lists::new(count, calls), Lists::new(count, &reversed));

        let mut backwards = Search::new(&callers);
        for index in 0..count {
            backwards.visit(FunctionId::new(index));
        }
        // In this order, whatever a root calls outside its own component has been seen already.
        // So each visit finds exactly one component, and callees are found first.
        let mut forwards = Search::new(&callees);
        let mut component = SecondaryMap::with_capacity(count);
        for &root in backwards.post_order.iter().rev() {
            for &member in forwards.visit(root) {
                component[member] = root;
            }
        }
        CallGraph { bottom_up: forwards.post_order, callees, component }
    }

    /// What `caller` calls directly. A function that it calls in two places appears twice.
    pub fn callees(&self, caller: FunctionId) -> &[FunctionId] {
        &self.callees[caller.index()]
    }

    /// For each function, how many places call it.
    pub fn call_counts(&self) -> SecondaryMap<FunctionId, usize> {
        let mut counts = SecondaryMap::new();
        for &caller in &self.bottom_up {
            for &callee in self.callees(caller) {
                counts[callee] += 1;
            }
        }
        counts
    }

    /// Whether a call from `caller` to `callee` can lead back to `caller`.
    pub fn can_reenter(&self, caller: FunctionId, callee: FunctionId) -> bool {
        self.component[caller] == self.component[callee]
    }

    /// Whether the function can call itself, directly or through others.
    pub fn is_recursive(&self, id: FunctionId) -> bool {
        self.callees(id).iter().any(|&callee| self.can_reenter(id, callee))
    }

    /// The roots, and every function that one of them can lead to.
    pub fn reachable_from(
        &self,
        roots: impl IntoIterator<Item = FunctionId>,
    ) -> EntitySet<FunctionId> {
        let mut search = Search::new(&self.callees);
        for root in roots {
            search.visit(root);
        }
        search.seen
    }
}

/// A depth-first search, with a stack of its own since a chain of calls can be long.
struct Search<'e> {
    edges: &'e Lists<FunctionId>,
    seen: EntitySet<FunctionId>,
    post_order: Vec<FunctionId>,
}

impl<'e> Search<'e> {
    fn new(edges: &'e Lists<FunctionId>) -> Search<'e> {
        Search { edges, seen: EntitySet::with_capacity(edges.count()), post_order: Vec::new() }
    }

    /// Gives the functions that `root` leads to and that no earlier visit saw.
    fn visit(&mut self, root: FunctionId) -> &[FunctionId] {
        let first = self.post_order.len();
        // Each function on the way down from the root, with the edges that it has yet to follow.
        let mut path = Vec::new();
        if self.seen.insert(root) {
            path.push((root, self.edges[root.index()].iter()));
        }
        while let Some((id, edges_left)) = path.last_mut() {
            if let Some(&next) = edges_left.next() {
                if self.seen.insert(next) {
                    path.push((next, self.edges[next.index()].iter()));
                }
            } else {
                self.post_order.push(*id);
                path.pop();
            }
        }
        &self.post_order[first..]
    }
}
