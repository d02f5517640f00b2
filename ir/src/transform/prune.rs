//! Drops what a module no longer names.

use crate::analysis::CallGraph;
use crate::{FunctionId, GlobalId, Head, Module, Var};

/// Drops the functions that the entry function cannot reach, unless `keep` picks them.
pub fn drop_unused_functions(module: &mut Module, keep: impl Fn(&crate::Function) -> bool) {
    let graph = CallGraph::new(module);
    let kept = |id: &FunctionId| *id == module.entry || keep(module.function(*id));
    let used = graph.reachable_from(module.function_ids().filter(kept));
    let Some(renumbered) = retain(&mut module.functions, &used) else { return };
    module.entry = FunctionId::new(renumbered[module.entry.index()]);
    for function in &mut module.functions {
        function.rewrite(|exprs, id| match exprs.head(id) {
            Head::Call(callee) => {
                let (callee, arguments) = (renumbered[callee.index()], exprs.operands(id).to_vec());
                exprs.add(Head::Call(FunctionId::new(callee)), exprs.ty(id), &arguments)
            }
            _ => id,
        });
    }
}

pub fn drop_unused_globals(module: &mut Module) {
    let mut used = vec![false; module.globals.len()];
    for function in &module.functions {
        function.each_variable(|var| {
            if let Var::Global(global) = var {
                used[global.index()] = true;
            }
        });
    }
    let Some(renumbered) = retain(&mut module.globals, &used) else { return };
    for function in &mut module.functions {
        function.rename(|var| match var {
            Var::Global(global) => GlobalId::new(renumbered[global.index()]).into(),
            local => local,
        });
    }
}

/// Gives the new position of each item that is kept, or `None` if all are.
fn retain<T>(items: &mut Vec<T>, used: &[bool]) -> Option<Vec<usize>> {
    let mut flags = used.iter();
    items.retain(|_| flags.next() == Some(&true));
    let position =
        |next: &mut usize, &used| Some(std::mem::replace(next, *next + usize::from(used)));
    (items.len() < used.len()).then(|| used.iter().scan(0, position).collect())
}
