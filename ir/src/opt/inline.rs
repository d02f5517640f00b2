//! Chooses the calls to inline.

use crate::analysis::CallGraph;
use crate::transform::inline_calls;
use crate::{FunctionId, Module, Op, Type};

/// In nodes: a callee that is cheap to copy anywhere, and one that may move to its only caller.
const SMALL: usize = 60;
const LARGEST: usize = 400;

pub struct Inliner {
    call_sites: Vec<usize>,
    is_wanted: Vec<bool>,
    /// Some target needs temporaries for the function's operations, which it adds only later.
    may_swell: Vec<bool>,
}

impl Inliner {
    pub fn new(graph: &CallGraph) -> Inliner {
        let call_sites = graph.call_counts();
        let none = vec![false; call_sites.len()];
        Inliner { is_wanted: none.clone(), may_swell: none, call_sites }
    }

    /// Decides about a function whose own optimisation is finished.
    pub fn consider(&mut self, module: &Module, graph: &CallGraph, id: FunctionId) {
        let function = module.function(id);
        let limit = if self.call_sites[id.index()] == 1 { LARGEST } else { SMALL };
        self.is_wanted[id.index()] =
            !graph.is_recursive(id) && !function.owns_arrays() && function.size() <= limit;
        self.may_swell[id.index()] = function.exprs.has_type(Type::is_float)
            || function
                .exprs
                .has_op(|op| op.is_quotient() || op.is_remainder() || op >= Op::ReadByte);
    }

    /// The entry function keeps its call of `main`, so that a listing and a call stack show it.
    pub fn run(&self, module: &mut Module, caller: FunctionId, may_grow: bool) {
        if caller != module.entry {
            inline_calls(module, caller, |callee| {
                self.is_wanted[callee.index()] && (may_grow || !self.may_swell[callee.index()])
            });
        }
    }
}
