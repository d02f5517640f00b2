//! What both halves of the scheduler ask about a tree, and do to it.

use toolkit_ir::analysis::StackUse;
use toolkit_ir::{ExprId, Exprs, Head, LocalId, Op, Type, Var};

/// The tree's *leader*: the scalar variable that it reads before it does anything else, and never
/// after that. `x` leads `x * x + 1`, but not `x + 1 + x`. Only a leader can come from the top of
/// the stack.
pub fn leader(exprs: &Exprs, root: ExprId) -> Option<Var> {
    let first = exprs.first_leaf(root);
    let var = exprs.as_var(first)?;
    let is_scalar = Type::SCALARS.contains(&exprs.ty(first));
    if is_scalar && !is_read_late(exprs, root, var, &mut false) { Some(var) } else { None }
}

/// Whether `var` is read after some other instruction. `has_begun` tells if there has been one.
fn is_read_late(exprs: &Exprs, id: ExprId, var: Var, has_begun: &mut bool) -> bool {
    if exprs.as_var(id) == Some(var) {
        return *has_begun;
    }
    // These have instructions before or between their operands.
    if matches!(exprs.head(id), Head::Call(_) | Head::Op(Op::CheckIndex)) {
        *has_begun = true;
    }
    for &operand in exprs.operands(id) {
        if is_read_late(exprs, operand, var, has_begun) {
            return true;
        }
    }
    *has_begun = true;
    false
}

/// A recursion must not find more on the stack than the plain translation leaves it.
pub fn may_recurse(exprs: &Exprs, root: ExprId, stack: &StackUse) -> bool {
    exprs.any(root, |id| match exprs.head(id) {
        Head::Call(callee) => stack.leads_to_recursion(callee),
        _ => false,
    })
}

pub fn replace_reads(exprs: &mut Exprs, root: ExprId, var: Var, local: LocalId) -> ExprId {
    exprs.rewrite(root, &mut |exprs, id| {
        if exprs.as_var(id) == Some(var) { exprs.get(local, exprs.ty(id)) } else { id }
    })
}
