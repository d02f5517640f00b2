//! `&&` and `||` as values. A short circuit is a branch, and a branch cannot stand inside a tree.
//! So it comes before the tree, and the operands to its left are evaluated before it in turn:
//!
//! ```text
//! x = f() + (a && b);     =>     t = f()
//!                                if a != 0 { if b != 0 { u = 1; goto after } }
//!                                u = 0
//!                            after:
//!                                x = t + u
//! ```

use toolkit_ir::{ExprId, Type};

use crate::cact::edition::Edition;
use crate::cact::expression::Typed;
use crate::cact::lower::Lowerer;
use crate::cact::types::Scalar;
use crate::lowering::Lower;
use crate::syntax::ast::{Expr, ExprKind, Name, Statement};

impl<'s> Lowerer<'s> {
    /// One walk for each item saves one for each operand.
    pub fn find_short_circuits(&mut self, item: &Statement) {
        self.short_circuits.clear();
        if self.cact.edition != Edition::SysY {
            return;
        }
        item.walk(&mut |statement| {
            for value in statement.expressions() {
                value.walk(&mut |part| {
                    if let ExprKind::Binary(Name { text: "&&" | "||", span }, _) = part.kind {
                        self.short_circuits.insert(span.start);
                    }
                });
            }
        });
    }

    pub fn has_short_circuit(&self, expr: &Expr) -> bool {
        self.short_circuits.range(expr.span.start..expr.span.end).next().is_some()
    }

    /// Evaluates the `earlier` operands now, if lowering `next` is going to write branches.
    pub fn hold_before<'v>(
        &mut self,
        next: &Expr,
        earlier: impl IntoIterator<Item = &'v mut ExprId>,
    ) {
        if !self.has_short_circuit(next) {
            return;
        }
        for value in earlier {
            if !self.context.builder.effects(*value).is_pure() {
                *value = self.context.builder.save(*value);
            }
        }
    }

    /// Gives 1 or 0.
    pub fn short_circuit(&mut self, condition: &Expr<'s>) -> Typed {
        let builder = &mut self.context.builder;
        let (span, result) = (builder.span, builder.temporary(Type::I32));
        let [if_true, if_false, after] = [(); 3].map(|()| builder.new_block());
        self.branch(condition, if_true, if_false);
        let builder = &mut self.context.builder;
        builder.span = span;
        for (block, value) in [(if_true, 1), (if_false, 0)] {
            builder.place(block);
            let value = builder.i32(value);
            builder.set(result, value);
            builder.jump(after);
        }
        builder.place(after);
        Typed::scalar(builder.local(result), Scalar::Int)
    }
}
