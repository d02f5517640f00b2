use super::Lists;
use crate::{FunctionId, Head, Module};

/// Who calls whom, and which functions can be active twice at once.
pub struct CallGraph {
    /// One entry for each call site.
    callees: Lists<FunctionId>,
    /// Functions that can reach each other share a number.
    cycle: Vec<usize>,
    /// Callees come before their callers, except within a cycle.
    pub bottom_up: Vec<FunctionId>,
}

impl CallGraph {
    pub fn new(module: &Module) -> CallGraph {
        let (count, mut calls) = (module.functions.len(), Vec::new());
        for (caller, function) in (0..).zip(&module.functions) {
            function.walk(|node, _| {
                if let Head::Call(callee) = function.exprs.head(node) {
                    calls.push((caller, callee));
                }
            });
        }
        let reversed: Vec<_> = calls.iter().map(|&(from, to)| (to.0, FunctionId(from))).collect();
        let [callees, callers] = [calls, reversed].map(|edges| Lists::new(count, &edges));

        // Kosaraju: searching the reversed graph first makes the second search find leaves first.
        let mut backwards = Search::new(&callers);
        module.function_ids().for_each(|id| _ = backwards.visit(id));
        let (mut forwards, mut cycle) = (Search::new(&callees), vec![0; count]);
        for &root in backwards.post_order.iter().rev() {
            forwards.visit(root).iter().for_each(|member| cycle[member.index()] = root.index());
        }
        CallGraph { bottom_up: forwards.post_order, callees, cycle }
    }

    pub fn callees(&self, caller: FunctionId) -> &[FunctionId] {
        &self.callees[caller.index()]
    }

    /// For each function, how many places call it.
    pub fn call_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.callees.count()];
        self.bottom_up
            .iter()
            .flat_map(|&id| self.callees(id))
            .for_each(|callee| counts[callee.index()] += 1);
        counts
    }

    /// Whether a call from `caller` to `callee` can lead back to `caller`.
    pub fn can_reenter(&self, caller: FunctionId, callee: FunctionId) -> bool {
        self.cycle[caller.index()] == self.cycle[callee.index()]
    }

    pub fn is_recursive(&self, id: FunctionId) -> bool {
        self.callees(id).iter().any(|&callee| self.can_reenter(id, callee))
    }

    /// For each function, whether one of `roots` can lead to it.
    pub fn reachable_from(&self, roots: impl IntoIterator<Item = FunctionId>) -> Vec<bool> {
        let mut search = Search::new(&self.callees);
        roots.into_iter().for_each(|root| _ = search.visit(root));
        search.seen
    }
}

/// A depth-first search, with a stack of its own since a chain of calls can be long.
struct Search<'e> {
    edges: &'e Lists<FunctionId>,
    seen: Vec<bool>,
    path: Vec<(FunctionId, std::slice::Iter<'e, FunctionId>)>,
    post_order: Vec<FunctionId>,
}

impl<'e> Search<'e> {
    fn new(edges: &'e Lists<FunctionId>) -> Search<'e> {
        Search { edges, seen: vec![false; edges.count()], path: Vec::new(), post_order: Vec::new() }
    }

    /// Gives the functions that `root` leads to and that no earlier visit saw.
    fn visit(&mut self, root: FunctionId) -> &[FunctionId] {
        let (edges, first) = (self.edges, self.post_order.len());
        let mut is_new = |id: FunctionId| !std::mem::replace(&mut self.seen[id.index()], true);
        self.path.extend(is_new(root).then(|| (root, edges[root.index()].iter())));
        while let Some((id, rest)) = self.path.last_mut() {
            match rest.find(|&&next| is_new(next)) {
                Some(&next) => self.path.push((next, edges[next.index()].iter())),
                None => {
                    self.post_order.push(*id);
                    self.path.pop();
                }
            }
        }
        &self.post_order[first..]
    }
}
