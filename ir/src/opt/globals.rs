//! Replaces the globals that never change by their values, and drops stores that nothing reads.

use super::fold;
use crate::analysis::predecessors;
use crate::{Effects, Module, Value, Var};

#[derive(Clone, Copy, Default)]
struct Usage {
    assignments: usize,
    is_read: bool,
    value: Option<Value>,
}

pub fn run(module: &mut Module) {
    let mut globals = vec![Usage::default(); module.globals.len()];
    for statement in module.functions.iter().flat_map(|function| function.statements()) {
        if let Some(Var::Global(global)) = statement.target {
            globals[global.index()].assignments += 1;
        }
    }
    for (usage, global) in globals.iter_mut().zip(&module.globals) {
        usage.value = (usage.assignments == 0 && global.length.is_none()).then_some(Value::ZERO);
    }
    find_initial_constants(module, &mut globals);
    for function in &mut module.functions {
        function.rewrite(|exprs, id| replace(exprs, id, &mut globals));
    }
    let blocks = module.functions.iter_mut().flat_map(|function| &mut function.blocks);
    for statement in blocks.flat_map(|block| &mut block.statements) {
        statement.target.take_if(
            |target| matches!(target, Var::Global(global) if !globals[global.index()].is_read),
        );
    }
}

/// A constant is assigned once, at the very start, before anything could read it.
fn find_initial_constants(module: &mut Module, globals: &mut [Usage]) {
    let entry = module.function_mut(module.entry);
    if !predecessors(entry)[0].is_empty() {
        return;
    }
    for statement in &mut entry.blocks[0].statements {
        if entry.exprs.effects(statement.value).has(Effects::CALLS) {
            break;
        }
        statement.value =
            entry.exprs.rewrite(statement.value, &mut |exprs, id| replace(exprs, id, globals));
        if let Some(Var::Global(global)) = statement.target
            && let usage @ Usage { assignments: 1, is_read: false, .. } =
                &mut globals[global.index()]
        {
            usage.value = entry.exprs.as_const(statement.value);
        }
    }
}

fn replace(exprs: &mut crate::Exprs, id: crate::ExprId, globals: &mut [Usage]) -> crate::ExprId {
    let Some(Var::Global(global)) = exprs.as_var(id) else { return fold(exprs, id) };
    let usage = &mut globals[global.index()];
    usage.is_read |= usage.value.is_none();
    usage.value.map_or(id, |value| exprs.constant(exprs.ty(id), value))
}
