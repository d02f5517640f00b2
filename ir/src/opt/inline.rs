//! Chooses the calls to inline.

use crate::analysis::CallGraph;
use crate::transform::inline_calls;
use crate::{FunctionId, Module};

/// In nodes: a callee that is cheap to copy anywhere, and one that may move to its only caller.
const SMALL: usize = 60;
const LARGEST: usize = 400;

pub struct Inliner {
    call_sites: Vec<usize>,
    is_wanted: Vec<bool>,
}

impl Inliner {
    pub fn new(graph: &CallGraph) -> Inliner {
        let call_sites = graph.call_counts();
        Inliner { is_wanted: vec![false; call_sites.len()], call_sites }
    }

    /// Decides about a function whose own optimisation is finished.
    pub fn consider(&mut self, module: &Module, graph: &CallGraph, id: FunctionId) {
        let function = module.function(id);
        let limit = if self.call_sites[id.index()] == 1 { LARGEST } else { SMALL };
        self.is_wanted[id.index()] =
            !graph.is_recursive(id) && !function.owns_arrays() && function.size() <= limit;
    }

    /// The entry function keeps its call of `main`, so that a listing and a call stack show it.
    pub fn run(&self, module: &mut Module, caller: FunctionId) {
        if caller != module.entry {
            inline_calls(module, caller, |callee| self.is_wanted[callee.index()]);
        }
    }
}
