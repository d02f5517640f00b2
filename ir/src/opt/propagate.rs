//! Constant propagation and copy propagation, with folding.
//!
//! ```text
//! a = 6                       a = 6
//! b = x               =>      b = x
//! c = a * 7 + b               c = x + 42
//! ```
//!
//! After `a = 6` or `b = x`, a read of the variable is replaced by the constant or by the other
//! local. The expression around it is then *folded*: what is constant is computed, and moved to the
//! right if it can be. The assignments stay; `dead_stores` drops those that are no longer read.
//!
//! It is safe because `flow_forward`, the data-flow analysis, keeps a *fact* such as "`b` equals
//! `x`" only while it holds on every path: until `b` or `x` is assigned, or, if `b` is a global,
//! until a call, which might assign it. The analysis also turns a branch on a constant into a jump
//! and ignores the other edge, as conditional constant propagation does.

use super::fold::fold;
use super::options::Context;
use crate::analysis::{Fact, Facts, ForwardPass, flow_forward};
use crate::expr::{Exprs, Head};
use crate::function::Function;
use crate::ids::ExprId;
use crate::variable::Var;

pub fn run(function: &mut Function, _: &Context) {
    propagate(function);
}

/// The same pass for `specialise`, which has no `Context` to give.
pub fn propagate(function: &mut Function) {
    flow_forward(function, &Propagation);
}

/// The fact that a variable equals this leaf of an expression: a constant, or a read of a local.
#[derive(Clone, Copy, PartialEq)]
struct SameAs(Head);

impl Fact for SameAs {
    /// Where two paths join, a fact survives only if both bring the same one.
    fn merge(self, other: SameAs) -> Option<SameAs> {
        if self == other { Some(self) } else { None }
    }

    /// "`b` equals `x`" ends when `x` is assigned, too.
    fn depends_on(self) -> Option<Var> {
        match self.0 {
            Head::Get(var) => Some(var),
            _ => None,
        }
    }
}

struct Propagation;

impl ForwardPass for Propagation {
    type Fact = SameAs;

    /// Gives the new tree, and the fact that will hold of a variable that is assigned its value.
    fn rewrite(
        &self,
        exprs: &mut Exprs,
        root: ExprId,
        facts: &Facts<SameAs>,
    ) -> (ExprId, Option<SameAs>) {
        // From the leaves up, so a node is folded after its operands have been replaced.
        let root = exprs.rewrite(root, &mut |exprs, id| {
            if let Some(var) = exprs.as_var(id)
                && let Some(SameAs(leaf)) = facts.get(var)
            {
                exprs.add(leaf, exprs.ty(id), &[])
            } else {
                fold(exprs, id)
            }
        });
        // A copy of a global is no fact here: a read of a local is freer to move, so it stays.
        match exprs.head(root) {
            leaf @ (Head::Const(_) | Head::Get(Var::Local(_))) => (root, Some(SameAs(leaf))),
            _ => (root, None),
        }
    }
}
