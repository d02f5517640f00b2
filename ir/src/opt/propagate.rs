//! Constant and copy propagation, with folding.

use super::{Setting, fold};
use crate::analysis::{Fact, flow_forward};
use crate::{Function, Head, Var};

/// A constant, or a local that holds the same value.
#[derive(Clone, Copy, PartialEq)]
struct SameAs(Head);

impl Fact for SameAs {
    fn merge(self, other: SameAs) -> Option<SameAs> {
        (self == other).then_some(self)
    }

    fn depends_on(self) -> Option<Var> {
        match self.0 {
            Head::Get(var) => Some(var),
            _ => None,
        }
    }
}

pub fn run(function: &mut Function, _: &Setting) {
    propagate(function);
}

pub fn propagate(function: &mut Function) {
    flow_forward(
        function,
        |exprs, root, facts| {
            let root = exprs.rewrite(root, &mut |exprs, id| match exprs
                .as_var(id)
                .and_then(|var| facts.get(var))
            {
                Some(SameAs(head)) => exprs.add(head, exprs.ty(id), &[]),
                None => fold(exprs, id),
            });
            let head = exprs.head(root);
            (
                root,
                matches!(head, Head::Const(_) | Head::Get(Var::Local(_))).then_some(SameAs(head)),
            )
        },
        |_, _, _, _| {},
    );
}
