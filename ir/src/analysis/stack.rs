//! Stack depth analysis, so that optimising never makes a program overflow a stack that it fitted.
//!
//! Inlining and new temporaries make frames larger. That is harmless for a function that always
//! runs near the bottom of the stack, but in a recursion each slot is paid for at every level. This
//! analysis tells the two apart, and counts slots as the target's [`StackModel`] says.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::call_graph::CallGraph;
use crate::expr::{Exprs, Head};
use crate::function::{Function, Terminator};
use crate::ids::{ExprId, FunctionId};
use crate::module::Module;
use crate::types::{Type, Value};

/// What a target puts on its stack besides locals and operands, which take one slot each.
#[derive(Clone, Copy, Debug)]
pub struct StackModel {
    /// The slots that a call saves, such as the return address.
    pub linkage_slots: usize,
    /// The slots that a caller reserves for a result, under the arguments.
    pub result_slots: usize,
    /// The slots that wait under a value while it is computed to be assigned or returned.
    pub address_slots: usize,
    /// A comparison of an integer with zero does not push the zero.
    pub has_zero_test: bool,
    /// Outside a recursion, a program that needs no more than this cannot be made to overflow.
    pub safe_slots: usize,
}

impl Default for StackModel {
    /// An ideal machine: it has no overheads, and only a recursion can exhaust its stack.
    fn default() -> StackModel {
        StackModel {
            linkage_slots: 0,
            result_slots: 0,
            address_slots: 0,
            has_zero_test: false,
            safe_slots: usize::MAX,
        }
    }
}

impl StackModel {
    /// The slots that a node pushes before its first operand.
    pub(crate) fn slots_under_operands(&self, exprs: &Exprs, id: ExprId) -> usize {
        let has_result = matches!(exprs.head(id), Head::Call(_)) && exprs.ty(id) != Type::Void;
        if has_result { self.result_slots } else { 0 }
    }
}

/// The slots that one call of a function takes.
#[derive(Clone, Copy, Default)]
struct Need {
    locals: usize,
    /// The most slots in use at once, counting the callees that do not lead to a recursion.
    peak: usize,
    /// Likewise, but counting every callee up to the point where it recurses.
    deepest: usize,
    leads_to_recursion: bool,
}

/// How much stack each function of a module needs, and how deep in the stack it may start.
pub struct StackUse {
    model: StackModel,
    needs: SecondaryMap<FunctionId, Need>,
    recursive: EntitySet<FunctionId>,
    /// The functions that, apart from their own recursion, start far from the end of the stack.
    starts_shallow: EntitySet<FunctionId>,
}

impl StackUse {
    /// Measures every function, callees first.
    pub fn new(module: &Module, graph: &CallGraph, model: StackModel) -> StackUse {
        let mut stack = StackUse {
            model,
            needs: SecondaryMap::new(),
            recursive: EntitySet::new(),
            starts_shallow: EntitySet::new(),
        };
        let mut called_from_recursion = Vec::new();
        for id in module.function_ids().filter(|&id| graph.is_recursive(id)) {
            stack.recursive.insert(id);
            stack.needs[id].leads_to_recursion = true;
            for &callee in graph.callees(id) {
                if !graph.can_reenter(id, callee) {
                    called_from_recursion.push(callee);
                }
            }
        }
        for &id in &graph.bottom_up {
            stack.needs[id] = stack.measure(module.function(id));
        }
        if stack.needs[module.entry].deepest <= model.safe_slots {
            let may_start_deep = graph.reachable_from(called_from_recursion);
            for id in module.function_ids().filter(|&id| !may_start_deep.contains(id)) {
                stack.starts_shallow.insert(id);
            }
        }
        stack
    }

    /// The function always runs far from the end of the stack, so its operands may pile higher.
    pub fn has_spare_stack(&self, id: FunctionId) -> bool {
        self.starts_shallow.contains(id) && !self.recursive.contains(id)
    }

    /// The function's frame can lie under a recursion, where every slot counts.
    pub fn leads_to_recursion(&self, id: FunctionId) -> bool {
        self.needs[id].leads_to_recursion
    }

    /// No growth of the function's frame can overflow a stack that the program now fits.
    pub fn may_grow(&self, id: FunctionId) -> bool {
        self.has_spare_stack(id) && !self.leads_to_recursion(id)
    }

    /// Whether another body for the function fits wherever the one that was measured does.
    pub fn fits_as_well(&self, id: FunctionId, body: &Function) -> bool {
        let (before, after) = (self.needs[id], self.measure(body));
        let has_become_a_loop = self.starts_shallow.contains(id) && !after.leads_to_recursion;
        // A run need not reach the peak, but it always has the locals.
        has_become_a_loop || after.locals <= before.locals && after.peak <= before.peak
    }

    fn measure(&self, function: &Function) -> Need {
        let locals = function.locals.len() - function.parameter_count;
        let mut need = Need { locals, peak: locals, ..Need::default() };
        let mut visit_root = |root: ExprId, is_stored: bool| {
            let address = if is_stored { self.model.address_slots } else { 0 };
            self.visit(&function.exprs, root, locals + address, &mut need);
        };
        for block in &function.blocks {
            for statement in &block.statements {
                visit_root(statement.value, statement.target.is_some());
            }
            if let Some(root) = block.terminator.value() {
                visit_root(root, matches!(block.terminator, Terminator::Return(_)));
            }
        }
        need.deepest = need.deepest.max(need.peak);
        need
    }

    /// Raises `need` to what evaluating a tree takes, when `below` slots are in use already.
    fn visit(&self, exprs: &Exprs, id: ExprId, below: usize, need: &mut Need) {
        let below = below + self.model.slots_under_operands(exprs, id);
        let mut operands = exprs.operands(id);
        match (exprs.head(id), operands) {
            (Head::Call(callee), _) => {
                let callee = self.needs[callee];
                let at_entry = below + operands.len() + self.model.linkage_slots;
                let callee_peak = if callee.leads_to_recursion { 0 } else { callee.peak };
                need.leads_to_recursion |= callee.leads_to_recursion;
                need.peak = need.peak.max(at_entry + callee_peak);
                need.deepest = need.deepest.max(at_entry + callee.deepest);
            }
            (Head::Op(op), &[_, right]) if op.is_comparison() => {
                let is_zero = exprs.as_const(right) == Some(Value::ZERO);
                if self.model.has_zero_test && is_zero && !exprs.ty(right).is_float() {
                    operands = &operands[..1];
                }
            }
            _ => {}
        }
        need.peak = need.peak.max(below + 1);
        for (position, &operand) in operands.iter().enumerate() {
            self.visit(exprs, operand, below + position, need);
        }
    }
}
