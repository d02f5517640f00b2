//! Replaces one type by another throughout a module, for the passes that change how floats are
//! held.

use toolkit_ir::{ExprId, Exprs, Head, Module, Type};

/// A node that is being copied.
pub struct Node<'o> {
    pub head: Head,
    pub old_type: Type,
    pub new_type: Type,
    /// These have been copied already, so they have their new types.
    pub operands: &'o [ExprId],
}

impl Node<'_> {
    /// The same node with its new type.
    pub fn copy(&self, exprs: &mut Exprs) -> ExprId {
        exprs.add(self.head, self.new_type, self.operands)
    }
}

/// Changes scalars and arrays of `from` to `to`; `make` builds each node. Constants need no change,
/// since the IR holds an `f32`, an `f64` and the latter's encoding in the same bits.
pub fn retype(
    module: &mut Module,
    from: Type,
    to: Type,
    make: impl Fn(&mut Exprs, Node) -> ExprId,
) {
    let change = |ty: Type| {
        if ty == from {
            to
        } else if ty == from.array() {
            to.array()
        } else {
            ty
        }
    };
    for global in &mut module.globals {
        global.ty = change(global.ty);
    }
    for function in &mut module.functions {
        for local in &mut function.locals {
            local.ty = change(local.ty);
        }
        function.result = change(function.result);
        if function.exprs.has_type(|ty| change(ty) != ty) {
            let old = std::mem::take(&mut function.exprs);
            function.map_roots(|exprs, root, _| {
                exprs.import(&old, root, &mut |exprs, head, old_type, operands| {
                    make(exprs, Node { head, old_type, new_type: change(old_type), operands })
                })
            });
        }
    }
}
