//! Replaces one type by another throughout a module, for the passes that change how floats are
//! held: `f32` becomes `i32` in `encode_singles` or `f64` in `single`, and `f64` becomes `i64` in
//! `soft_floats`.
//!
//! ```text
//! var x: f32                  var x: f64
//! var a: [f32; 4]     =>      var a: [f64; 4]
//! x = a[0]                    x = a[0]
//! ```
//!
//! This is no pass of its own. A new type is enough for code that only moves values about, but it
//! may change what an operation computes. So the caller is shown each node, and must build one that
//! means the same: `single`, for example, rounds after an addition.

use toolkit_ir::{ExprId, Exprs, Head, Module, Type};

/// A node of an expression tree that is being copied, from the leaves up.
pub struct Node<'o> {
    /// What the node does, such as read a variable or add its operands.
    pub head: Head,
    pub old_type: Type,
    pub new_type: Type,
    /// That of the first operand, or `Void` if there is none.
    pub old_operand_type: Type,
    /// These have been copied already, so they have their new types.
    pub operands: &'o [ExprId],
}

impl Node<'_> {
    /// The same node with its new type.
    pub fn copy(&self, exprs: &mut Exprs) -> ExprId {
        exprs.add(self.head, self.new_type, self.operands)
    }
}

/// Changes scalars and arrays of `from` to `to`. In a function whose trees have such a type, `make`
/// gives the replacement for every node, whether or not that node's own type changes.
///
/// A constant keeps its bits. The IR holds a float of either precision as the 64 bits of an `f64`,
/// and those bits, read as an `i64`, are its encoding.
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
            // A node cannot be changed, so each tree is copied from the old nodes to a new set.
            let old = std::mem::take(&mut function.exprs);
            function.map_roots(|exprs, root, _| {
                // The old types of the trees that are finished, and that no node has yet taken.
                let mut finished: Vec<Type> = Vec::new();
                exprs.import(&old, root, &mut |exprs, head, old_type, operands| {
                    let first = finished.len() - operands.len();
                    let old_operand_type = finished.get(first).copied().unwrap_or(Type::Void);
                    finished.truncate(first);
                    finished.push(old_type);
                    let new_type = change(old_type);
                    make(exprs, Node { head, old_type, new_type, old_operand_type, operands })
                })
            });
        }
    }
}
