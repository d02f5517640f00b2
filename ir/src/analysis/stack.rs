//! How much stack a program needs. Slots are counted as navm does, whose stack is by far the smallest.

use super::CallGraph;
use crate::{ExprId, Exprs, Function, FunctionId, Head, Module, Terminator, Type, Value};

/// The words that a call saves.
const LINKAGE: usize = 3;
/// Outside a recursion, a program that needs less than this cannot be made to overflow.
const SAFE_SLOTS: usize = 10_000;

#[derive(Clone, Copy, Default)]
struct Need {
    locals: usize,
    /// The most slots in use at once, counting the callees that do not lead to a recursion.
    peak: usize,
    /// Likewise, but counting every callee up to the point where it recurses.
    deepest: usize,
    leads_to_recursion: bool,
}

pub struct StackUse {
    needs: Vec<Need>,
    is_recursive: Vec<bool>,
    /// Apart from its own recursion, the function starts far from the end of the stack.
    is_entered_with_room: Vec<bool>,
}

impl StackUse {
    pub fn new(module: &Module, graph: &CallGraph) -> StackUse {
        let is_recursive: Vec<bool> =
            module.function_ids().map(|id| graph.is_recursive(id)).collect();
        let need = |&leads_to_recursion| Need { leads_to_recursion, ..Need::default() };
        let needs = is_recursive.iter().map(need).collect();
        let mut stack = StackUse { needs, is_recursive, is_entered_with_room: Vec::new() };
        for &id in &graph.bottom_up {
            stack.needs[id.index()] = stack.measure(module.function(id));
        }
        let is_shallow = stack.needs[module.entry.index()].deepest <= SAFE_SLOTS;
        let recursive = module.function_ids().filter(|id| stack.is_recursive[id.index()]);
        let called_from_recursion = recursive.flat_map(|caller| {
            graph.callees(caller).iter().copied().filter(move |&it| !graph.can_reenter(caller, it))
        });
        let may_start_deep = graph.reachable_from(called_from_recursion);
        stack.is_entered_with_room =
            may_start_deep.iter().map(|deep| is_shallow && !deep).collect();
        stack
    }

    /// The function always starts far from the end of the stack.
    pub fn has_room(&self, id: FunctionId) -> bool {
        self.is_entered_with_room[id.index()] && !self.is_recursive[id.index()]
    }

    /// The function's frame can lie under a recursion, where every slot counts.
    pub fn leads_to_recursion(&self, id: FunctionId) -> bool {
        self.needs[id.index()].leads_to_recursion
    }

    /// No growth of the function's frame can overflow a stack that the program now fits.
    pub fn may_grow(&self, id: FunctionId) -> bool {
        self.has_room(id) && !self.leads_to_recursion(id)
    }

    /// Whether another body for the function fits wherever the one that was measured does.
    pub fn fits_as_well(&self, id: FunctionId, body: &Function) -> bool {
        let (before, after) = (self.needs[id.index()], self.measure(body));
        let has_become_a_loop = self.is_entered_with_room[id.index()] && !after.leads_to_recursion;
        // A run need not reach the peak, but it always has the locals.
        has_become_a_loop || after.locals <= before.locals && after.peak <= before.peak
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
        need.deepest = need.deepest.max(need.peak);
        need
    }

    fn visit(&self, exprs: &Exprs, id: ExprId, mut below: usize, need: &mut Need) {
        let mut operands = exprs.operands(id);
        match (exprs.head(id), operands) {
            (Head::Call(callee), _) => {
                below += usize::from(exprs.ty(id) != Type::Void);
                let callee = self.needs[callee.index()];
                need.leads_to_recursion |= callee.leads_to_recursion;
                let frame = below + operands.len() + LINKAGE;
                need.peak =
                    need.peak.max(frame + if callee.leads_to_recursion { 0 } else { callee.peak });
                need.deepest = need.deepest.max(frame + callee.deepest);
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
