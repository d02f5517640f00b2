//! Nested functions without closures. A function is not a value, so a nested one always means the
//! newest activation of its owner. A captured variable can therefore live in a hidden global,
//! which the owner saves on entry and restores when it returns. This is shallow binding.
//!
//! ```text
//! fn outer(n) {                    fn outer(n) {
//!     fn inner() { print(n); }  =>     old = outer.n; outer.n = n
//!     inner();                         inner()
//! }                                    outer.n = old
//!                                  }
//!                                  fn inner() { print(outer.n) }
//! ```

use std::collections::{BTreeMap, HashMap};

use toolkit_ir::{
    Builder, ExprId, Function, FunctionId, GlobalId, LocalId, Module, Type, Var, Variable,
};

use crate::syntax::ast::Name;

/// For each function that is being lowered, the global that stands for each captured local.
#[derive(Default)]
pub struct Captures(HashMap<FunctionId, BTreeMap<LocalId, GlobalId>>);

impl Captures {
    pub fn capture(
        &mut self,
        owner: FunctionId,
        local: LocalId,
        name: Name,
        module: &mut Module,
    ) -> GlobalId {
        *self.0.entry(owner).or_default().entry(local).or_insert_with(|| {
            let name = format!("{}.{}", module.function(owner).name, name.text);
            module.add_global(Variable::new(name, Type::I32))
        })
    }

    /// Moves the captured variables of a finished function to their globals.
    pub fn release(&mut self, function: &mut Function, id: FunctionId) {
        let Some(captured) = self.0.remove(&id) else { return };
        function.rename(|var| match var {
            Var::Local(local) => captured.get(&local).map_or(var, |&global| global.into()),
            global => global,
        });
        let mut saved = Vec::new();
        Builder::prepend(function, |builder| {
            for (&local, &global) in &captured {
                saved.push((global, save(builder, local, global)));
            }
        });
        Builder::before_returns(function, |builder| {
            for (global, old) in saved {
                builder.set(global, old);
            }
        });
    }
}

/// Keeps the global's old value, and moves a parameter into it.
fn save(builder: &mut Builder, local: LocalId, global: GlobalId) -> ExprId {
    let old = builder.get(global, Type::I32);
    let old = builder.save(old);
    if local.index() < builder.function.parameter_count {
        let argument = builder.local(local);
        builder.set(global, argument);
    }
    old
}
