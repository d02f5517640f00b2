//! Keeps values on the operand stack, since navm spends two instructions on every access to a
//! variable. It has `dup` but no `swap`, so a kept value must be the first thing that a statement
//! reads, and the address where it ends up is pushed before it.
//!
//! Each kept value becomes a new local that has no slot. It is *opened* by a statement that
//! assigns it, *updated* by one that also reads it, and *closed* by one that reads it into its
//! destination; without a destination, by its only reader.

mod across_loops;
mod within_blocks;

use toolkit_ir::analysis::StackUse;
use toolkit_ir::{ExprId, Exprs, Function, Head, LocalId, Op, Type, Var, Variable};

/// The locals that live on the operand stack, which are the last ones of their function.
#[derive(Default)]
pub struct Kept {
    first: usize,
    destinations: Vec<Option<Var>>,
}

impl Kept {
    /// If the variable is kept: the variable, if any, whose address lies under it.
    pub fn destination(&self, var: Var) -> Option<Option<Var>> {
        let Var::Local(local) = var else { return None };
        self.destinations.get(local.index().checked_sub(self.first)?).copied()
    }

    /// The kept local that a tree starts with, and how often the tree reads it.
    pub fn read_by(&self, exprs: &Exprs, root: ExprId) -> Option<(Var, usize)> {
        let var = exprs.as_var(exprs.first_leaf(root))?;
        self.destination(var).map(|_| (var, count_reads(exprs, root, var)))
    }

    fn add(&mut self, locals: &mut Vec<Variable>, ty: Type, destination: Option<Var>) -> LocalId {
        self.destinations.push(destination);
        locals.push(Variable::new("", ty));
        LocalId::new(locals.len() - 1)
    }
}

/// The function must have room for a deeper operand stack.
pub fn schedule(function: &mut Function, stack: &StackUse) -> Kept {
    let mut kept = Kept { first: function.locals.len(), destinations: Vec::new() };
    across_loops::keep(function, stack, &mut kept);
    within_blocks::keep(function, stack, &mut kept);
    kept
}

/// The scalar variable that a tree reads before it does anything else, and never after that.
fn leader(exprs: &Exprs, root: ExprId) -> Option<Var> {
    fn is_late(exprs: &Exprs, id: ExprId, var: Var, has_begun: &mut bool) -> bool {
        if exprs.as_var(id) == Some(var) {
            return *has_begun;
        }
        // These have instructions before or between their operands.
        *has_begun |= matches!(exprs.head(id), Head::Call(_) | Head::Op(Op::CheckIndex));
        let is_late = exprs.operands(id).iter().any(|&it| is_late(exprs, it, var, has_begun));
        *has_begun = true;
        is_late
    }
    let first = exprs.first_leaf(root);
    let var = exprs.as_var(first).filter(|_| Type::SCALARS.contains(&exprs.ty(first)))?;
    (!is_late(exprs, root, var, &mut false)).then_some(var)
}

/// A recursion must not find more on the stack than the plain translation leaves it.
fn may_recurse(exprs: &Exprs, root: ExprId, stack: &StackUse) -> bool {
    exprs.any(root, |id| matches!(exprs.head(id), Head::Call(it) if stack.leads_to_recursion(it)))
}

fn count_reads(exprs: &Exprs, root: ExprId, var: Var) -> usize {
    let mut reads = 0;
    exprs.each_read(root, |read| reads += usize::from(read == var));
    reads
}

fn replace_reads(exprs: &mut Exprs, root: ExprId, var: Var, local: LocalId) -> ExprId {
    exprs.rewrite(root, &mut |exprs, id| {
        if exprs.as_var(id) == Some(var) { exprs.get(local, exprs.ty(id)) } else { id }
    })
}
