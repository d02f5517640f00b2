//! Constant propagation and copy propagation, with folding.
//!
//! ```text
//! a = 6                       a = 6
//! b = x               =>      b = x
//! c = a * 7 + b               c = x + 42
//! ```
//!
//! After `a = 6` or `b = x`, a read of the variable is replaced by the constant or by the other
//! local, and the tree around it is folded. The assignments stay; `dead_stores` drops those that
//! are no longer read.
//!
//! It is safe because `flow_forward` keeps a fact only while it holds on every path: until either
//! variable is assigned, or for a global until a call. It also turns a branch on a constant into a
//! jump and ignores the other edge, as conditional constant propagation does.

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

pub fn propagate(function: &mut Function) {
    flow_forward(function, &Propagation);
}

/// The variable equals this leaf: a constant, or a read of a local.
#[derive(Clone, Copy, PartialEq)]
struct SameAs(Head);

impl Fact for SameAs {
    fn merge(self, other: SameAs) -> Option<SameAs> {
        if self == other { Some(self) } else { None }
    }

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

    fn rewrite(
        &self,
        exprs: &mut Exprs,
        root: ExprId,
        facts: &Facts<SameAs>,
    ) -> (ExprId, Option<SameAs>) {
        let root = exprs.rewrite(root, &mut |exprs, id| {
            if let Some(var) = exprs.as_var(id)
                && let Some(SameAs(leaf)) = facts.get(var)
            {
                exprs.add(leaf, exprs.ty(id), &[])
            } else {
                fold(exprs, id)
            }
        });
        match exprs.head(root) {
            leaf @ (Head::Const(_) | Head::Get(Var::Local(_))) => (root, Some(SameAs(leaf))),
            _ => (root, None),
        }
    }
}
