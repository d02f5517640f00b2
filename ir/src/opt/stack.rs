//! Keeps the optimiser from overflowing a stack that the plain translation fits. It counts slots
//! as navm does, whose stack is by far the smallest.

use crate::analysis::CallGraph;
use crate::{ExprId, Exprs, Function, FunctionId, Head, Module, Terminator, Type, Value};

/// The words that a call saves.
const LINKAGE: usize = 3;
/// Without recursion, a program that needs less than this cannot be made to overflow.
const SAFE_SLOTS: usize = 10_000;

#[derive(Clone, Copy, Default)]
struct Need {
    locals: usize,
    /// The most slots in use at once, counting the callees that do not lead to a recursion.
    peak: usize,
    leads_to_recursion: bool,
}

pub struct StackGuard {
    before: Vec<Need>,
    is_needed: bool,
}

impl StackGuard {
    pub fn new(module: &Module, graph: &CallGraph) -> StackGuard {
        let need = |id| Need { leads_to_recursion: graph.is_recursive(id), ..Need::default() };
        let mut guard =
            StackGuard { before: module.function_ids().map(need).collect(), is_needed: false };
        for &id in &graph.bottom_up {
            guard.before[id.index()] = guard.measure(module.function(id));
        }
        let whole = guard.before[module.entry.index()];
        StackGuard { is_needed: whole.leads_to_recursion || whole.peak > SAFE_SLOTS, ..guard }
    }

    pub fn is_needed(&self) -> bool {
        self.is_needed
    }

    pub fn leads_to_recursion(&self, id: FunctionId) -> bool {
        self.before[id.index()].leads_to_recursion
    }

    pub fn allows(&self, id: FunctionId, optimised: &Function) -> bool {
        let (before, after) = (self.before[id.index()], self.measure(optimised));
        after.peak <= before.peak && (after.locals <= before.locals || !after.leads_to_recursion)
    }

    fn measure(&self, function: &Function) -> Need {
        let mut need =
            Need { locals: function.locals.len() - function.parameter_count, ..Need::default() };
        for block in &function.blocks {
            // A value that is stored has an address waiting under it.
            let stores = block.statements.iter().map(|statement| statement.target.is_some());
            let stores = stores.chain([matches!(block.terminator, Terminator::Return(_))]);
            for ((root, _), is_stored) in block.roots().zip(stores) {
                self.visit(&function.exprs, root, need.locals + usize::from(is_stored), &mut need);
            }
        }
        need.peak = need.peak.max(need.locals);
        need
    }

    fn visit(&self, exprs: &Exprs, id: ExprId, mut below: usize, need: &mut Need) {
        let mut operands = exprs.operands(id);
        match (exprs.head(id), operands) {
            (Head::Call(callee), _) => {
                below += usize::from(exprs.ty(id) != Type::Void);
                let callee = self.before[callee.index()];
                need.leads_to_recursion |= callee.leads_to_recursion;
                let above = if callee.leads_to_recursion { 0 } else { callee.peak };
                need.peak = need.peak.max(below + operands.len() + LINKAGE + above);
            }
            // A comparison with zero does not push the zero.
            (Head::Op(op), &[_, zero])
                if op.is_comparison() && exprs.as_const(zero) == Some(Value::ZERO) =>
            {
                operands = &operands[..if exprs.ty(zero).is_float() { 2 } else { 1 }];
            }
            _ => {}
        }
        need.peak = need.peak.max(below + 1);
        for (position, &operand) in operands.iter().enumerate() {
            self.visit(exprs, operand, below + position, need);
        }
    }
}
