//! Takes subtrees out of their statements without changing the order of evaluation.

use crate::{Builder, ExprId, Exprs, Function};

/// Gives each node that `wanted` picks a statement of its own, which assigns it to a temporary.
/// A node that is already the root of a statement stays there.
pub fn hoist(function: &mut Function, wanted: impl Fn(&Exprs, ExprId) -> bool) {
    if !function.any(&wanted) {
        return;
    }
    Builder::rebuild(function, |builder, mut block| {
        let mut hoister = Hoister { builder, wanted: &wanted, pending: Vec::new(), settled: 0 };
        for statement in block.statements {
            hoister.builder.span = statement.span;
            let value = hoister.operands(statement.value);
            hoister.builder.assign(statement.target, value);
        }
        hoister.builder.span = block.span;
        if let Some(value) = block.terminator.value_mut() {
            *value = hoister.node(*value);
        }
        builder.terminate(block.terminator);
    });
}

struct Hoister<'b, W> {
    builder: &'b mut Builder,
    wanted: &'b W,
    /// The operands that a stack machine would be holding at this point.
    pending: Vec<ExprId>,
    /// How many of them are known to be stable.
    settled: usize,
}

impl<W: Fn(&Exprs, ExprId) -> bool> Hoister<'_, W> {
    fn node(&mut self, id: ExprId) -> ExprId {
        let wanted = (self.wanted)(self.builder, id);
        let id = self.operands(id);
        if !wanted {
            return id;
        }
        // What comes before the node must now be evaluated before its new statement.
        if !self.builder.effects(id).is_stable() {
            for earlier in &mut self.pending[self.settled..] {
                if !self.builder.effects(*earlier).is_stable() {
                    *earlier = self.builder.save(*earlier);
                }
            }
            self.settled = self.pending.len();
        }
        self.builder.save(id)
    }

    fn operands(&mut self, id: ExprId) -> ExprId {
        let first = self.pending.len();
        for position in 0..self.builder.operands(id).len() {
            let operand = self.node(self.builder.operands(id)[position]);
            self.pending.push(operand);
        }
        self.settled = self.settled.min(first);
        self.builder.with_operands(id, self.pending.drain(first..).as_slice())
    }
}
