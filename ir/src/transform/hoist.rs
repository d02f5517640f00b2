//! Takes subtrees out of their statements without changing the order of evaluation: a step towards
//! three-address code, for just the nodes that a pass needs to have alone.
//!
//! ```text
//! x = @g + @f(1) * y      =>      t = @g
//!                                 t.1 = @f(1)
//!                                 x = t + t.1 * y
//! ```
//!
//! Here the call is wanted. `@g` was read before it, and the call may change `@g`, so that read is
//! saved first. A pure operand needs no saving, since no tree assigns to a local.

use crate::builder::Builder;
use crate::expr::Exprs;
use crate::function::Function;
use crate::ids::ExprId;

/// Gives each node that `wanted` picks a statement of its own, which assigns it to a temporary.
/// A node that is already the root of a statement stays there.
pub fn hoist(function: &mut Function, wanted: impl Fn(&Exprs, ExprId) -> bool) {
    if !function.any(&wanted) {
        return;
    }
    Builder::rebuild(function, |builder, mut block| {
        let mut hoister = Hoister { builder, wanted: &wanted, pending: Vec::new(), known_pure: 0 };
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
    /// How many of them are known to be pure, so that none is checked twice.
    known_pure: usize,
}

impl<W: Fn(&Exprs, ExprId) -> bool> Hoister<'_, W> {
    /// Gives what stands for the tree once its wanted nodes, the root included, are taken out.
    fn node(&mut self, id: ExprId) -> ExprId {
        let wanted = (self.wanted)(self.builder, id);
        let id = self.operands(id);
        if !wanted {
            return id;
        }
        // What comes before the node must now be evaluated before its new statement.
        if !self.builder.effects(id).is_pure() {
            for earlier in &mut self.pending[self.known_pure..] {
                if !self.builder.effects(*earlier).is_pure() {
                    *earlier = self.builder.save(*earlier);
                }
            }
            self.known_pure = self.pending.len();
        }
        self.builder.save(id)
    }

    /// Likewise, but leaves the root where it is.
    fn operands(&mut self, id: ExprId) -> ExprId {
        let first = self.pending.len();
        for position in 0..self.builder.operands(id).len() {
            let operand = self.node(self.builder.operands(id)[position]);
            self.pending.push(operand);
        }
        self.known_pure = self.known_pure.min(first);
        self.builder.with_operands(id, self.pending.drain(first..).as_slice())
    }
}
