use crate::{FunctionId, Head, Module};

/// Who calls whom, and which functions can be active twice at once.
pub struct CallGraph {
    /// One entry for each call site.
    callees: Vec<Vec<FunctionId>>,
    /// Functions that can reach each other share a number.
    cycle: Vec<usize>,
    /// Callees come before their callers, except within a cycle.
    pub bottom_up: Vec<FunctionId>,
}

impl CallGraph {
    pub fn new(module: &Module) -> CallGraph {
        let mut callees = vec![Vec::new(); module.functions.len()];
        let mut callers = callees.clone();
        for id in module.function_ids() {
            let function = module.function(id);
            function.walk(|node, _| {
                if let Head::Call(callee) = function.exprs.head(node) {
                    callees[id.index()].push(callee);
                    callers[callee.index()].push(id);
                }
            });
        }
        // Kosaraju: searching the reversed graph first makes the second search find leaves first.
        let mut seen = vec![false; callees.len()];
        let order: Vec<FunctionId> =
            module.function_ids().flat_map(|id| post_order(&callers, id, &mut seen)).collect();
        seen.fill(false);
        let (mut cycle, mut bottom_up) = (vec![0; callees.len()], Vec::new());
        for &root in order.iter().rev() {
            for member in post_order(&callees, root, &mut seen) {
                cycle[member.index()] = root.index();
                bottom_up.push(member);
            }
        }
        CallGraph { callees, cycle, bottom_up }
    }

    pub fn callees(&self, caller: FunctionId) -> &[FunctionId] {
        &self.callees[caller.index()]
    }

    /// For each function, how many places call it.
    pub fn call_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.callees.len()];
        self.callees.iter().flatten().for_each(|callee| counts[callee.index()] += 1);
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
        let mut seen = vec![false; self.callees.len()];
        for root in roots {
            post_order(&self.callees, root, &mut seen);
        }
        seen
    }
}

fn post_order(edges: &[Vec<FunctionId>], root: FunctionId, seen: &mut [bool]) -> Vec<FunctionId> {
    let (mut order, mut path) = (Vec::new(), Vec::new());
    if !std::mem::replace(&mut seen[root.index()], true) {
        path.push((root, edges[root.index()].iter()));
    }
    while let Some((id, rest)) = path.last_mut() {
        match rest.find(|next| !std::mem::replace(&mut seen[next.index()], true)) {
            Some(&next) => path.push((next, edges[next.index()].iter())),
            None => {
                order.push(*id);
                path.pop();
            }
        }
    }
    order
}
