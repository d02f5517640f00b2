//! The result of scheduling, which instruction selection reads.

use toolkit_ir::{ExprId, Exprs, Function, LocalId, Type, Var, Variable};

/// A value that lives on the operand stack.
#[derive(Clone, Copy)]
pub struct KeptValue {
    /// The variable that it is stored to in the end, whose address lies under it meanwhile.
    pub destination: Option<Var>,
}

/// The locals that stand for kept values, which are the last ones of their function.
#[derive(Default)]
pub struct Kept {
    first_local: usize,
    values: Vec<KeptValue>,
}

impl Kept {
    pub fn new(function: &Function) -> Kept {
        Kept { first_local: function.locals.len(), values: Vec::new() }
    }

    pub fn add(
        &mut self,
        locals: &mut Vec<Variable>,
        ty: Type,
        destination: Option<Var>,
    ) -> LocalId {
        self.values.push(KeptValue { destination });
        locals.push(Variable::new("", ty));
        LocalId::new(locals.len() - 1)
    }

    /// Gives `None` for a variable that has a slot.
    pub fn get(&self, var: Var) -> Option<KeptValue> {
        let Var::Local(local) = var else { return None };
        self.values.get(local.index().checked_sub(self.first_local)?).copied()
    }

    pub fn contains(&self, var: Var) -> bool {
        self.get(var).is_some()
    }

    /// The kept local that a tree starts with, if it does.
    pub fn read_first_by(&self, exprs: &Exprs, root: ExprId) -> Option<Var> {
        exprs.as_var(exprs.first_leaf(root)).filter(|&var| self.contains(var))
    }
}
