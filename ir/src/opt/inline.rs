//! Inlining: chooses the calls that are replaced by the body of their callee.
//!
//! ```text
//! fn @square(n: i32) -> i32 { return n * n }
//!
//! x = @square(y + 1)      =>      n = y + 1
//!                                 x = n * n
//! ```
//!
//! That saves the call, and lets the other passes see the arguments. This file is the policy, and
//! `transform/inline.rs` does the copying. Functions are optimised bottom-up in the call graph, so
//! a callee is judged by its final size. It is inlined if it is small, or if it has one call site
//! and so will not be duplicated.
//!
//! A recursive callee is never inlined, since that would not end; nor is one that owns arrays,
//! whose storage would then last as long as its caller.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::options::TargetCosts;
use crate::analysis::CallGraph;
use crate::function::Function;
use crate::ids::FunctionId;
use crate::module::Module;
use crate::transform::inline_calls;
use crate::types::Type;

/// In nodes: the largest callee that is copied anywhere.
const MAX_SIZE: usize = 60;
/// In nodes: the largest callee that moves to its only call site.
const MAX_SIZE_IF_CALLED_ONCE: usize = 400;

pub struct Inliner {
    target: TargetCosts,
    call_sites: SecondaryMap<FunctionId, usize>,
    worth_inlining: EntitySet<FunctionId>,
    /// Functions with operations that legalising may expand into code with temporaries. That comes
    /// after the optimiser has checked the size of frames, so it must be foreseen here.
    may_gain_temporaries: EntitySet<FunctionId>,
}

impl Inliner {
    pub fn new(graph: &CallGraph, target: TargetCosts) -> Inliner {
        Inliner {
            target,
            call_sites: graph.call_counts(),
            worth_inlining: EntitySet::new(),
            may_gain_temporaries: EntitySet::new(),
        }
    }

    /// Decides about a function whose own optimisation is finished.
    pub fn consider(&mut self, module: &Module, graph: &CallGraph, id: FunctionId) {
        let function = module.function(id);
        let limit = if self.call_sites[id] == 1 { MAX_SIZE_IF_CALLED_ONCE } else { MAX_SIZE };
        if !graph.is_recursive(id) && !function.owns_arrays() && function.size() <= limit {
            self.worth_inlining.insert(id);
        }
        if function.exprs.has_type(Type::is_float)
            || function.exprs.has_op(|op| op.is_division() || op.is_external())
        {
            self.may_gain_temporaries.insert(id);
        }
    }

    /// Expands the chosen calls in `caller`, whose frame `may_grow` or not.
    pub fn run(&self, module: &mut Module, caller: FunctionId, may_grow: bool) {
        // The entry function keeps its call of `main`, so that a listing and a call stack show it.
        if caller == module.entry {
            return;
        }
        // On some machines the first wide temporary costs more than all that inlining saves.
        let mut fallback = None;
        if self.target.keeps_i64_on_stack && !has_i64_locals(module.function(caller)) {
            fallback = Some(module.function(caller).clone());
        }
        inline_calls(module, caller, |callee| {
            self.worth_inlining.contains(callee)
                && (may_grow || !self.may_gain_temporaries.contains(callee))
        });
        if let Some(original) = fallback
            && has_i64_locals(module.function(caller))
        {
            *module.function_mut(caller) = original;
        }
    }
}

fn has_i64_locals(function: &Function) -> bool {
    function.locals.iter().any(|local| local.ty == Type::I64)
}
