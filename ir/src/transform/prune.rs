//! Removes unreachable functions and unused globals, as a linker's garbage collection does. Ids are
//! positions, so the survivors are renumbered wherever they are named.

use cranelift_entity::{EntityRef, EntitySet};

use crate::analysis::CallGraph;
use crate::expr::Head;
use crate::function::Function;
use crate::module::Module;
use crate::variable::Var;

/// Drops the functions that the entry function cannot reach, unless `keep` picks them. Gives the
/// call graph of what is left, so that the caller need not build it again.
pub fn drop_unused_functions(module: &mut Module, keep: impl Fn(&Function) -> bool) -> CallGraph {
    let graph = CallGraph::new(module);
    let roots = module.function_ids().filter(|&id| id == module.entry || keep(module.function(id)));
    let used = graph.reachable_from(roots);
    let new_ids = retain(&mut module.functions, &used);
    if new_ids.len() == module.functions.len() {
        return graph;
    }
    module.entry = renumber(&new_ids, module.entry);
    for function in &mut module.functions {
        function.rewrite(|exprs, id| {
            let Head::Call(callee) = exprs.head(id) else { return id };
            let arguments = exprs.operands(id).to_vec();
            exprs.add(Head::Call(renumber(&new_ids, callee)), exprs.ty(id), &arguments)
        });
    }
    graph.renumbered(&new_ids)
}

/// Drops the globals that no function reads or assigns.
pub fn drop_unused_globals(module: &mut Module) {
    let mut used = EntitySet::new();
    for function in &module.functions {
        function.each_variable(|var| {
            if let Var::Global(global) = var {
                used.insert(global);
            }
        });
    }
    let new_ids = retain(&mut module.globals, &used);
    if new_ids.len() == module.globals.len() {
        return;
    }
    for function in &mut module.functions {
        function.rename(|var| match var {
            Var::Global(global) => Var::Global(renumber(&new_ids, global)),
            local => local,
        });
    }
}

/// Keeps the items that are used. Gives, for each old position, the new id if there is one.
fn retain<Id: EntityRef, T>(items: &mut Vec<T>, used: &EntitySet<Id>) -> Vec<Option<Id>> {
    let mut new_ids = Vec::with_capacity(items.len());
    for (index, item) in std::mem::take(items).into_iter().enumerate() {
        if used.contains(Id::new(index)) {
            new_ids.push(Some(Id::new(items.len())));
            items.push(item);
        } else {
            new_ids.push(None);
        }
    }
    new_ids
}

fn renumber<Id: EntityRef>(new_ids: &[Option<Id>], old: Id) -> Id {
    new_ids[old.index()].expect("what is still named was kept")
}
