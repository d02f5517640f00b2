//! Replaces calls by the bodies of their callees.

use super::hoist;
use crate::{
    BlockId, Builder, ExprId, Exprs, Function, FunctionId, Head, LocalId, Module, Statement,
    Terminator, Var,
};

/// Expands, in `caller`, the calls of the functions that `wanted` picks. These must not be the
/// caller itself, nor own arrays. Code without a place of its own takes that of the call.
pub fn inline_calls(module: &mut Module, caller: FunctionId, wanted: impl Fn(FunctionId) -> bool) {
    let callee_of = |exprs: &Exprs, id| match exprs.head(id) {
        Head::Call(callee) if wanted(callee) => Some(callee),
        _ => None,
    };
    let is_wanted = |exprs: &Exprs, id| callee_of(exprs, id).is_some();
    if !module.function(caller).any(is_wanted) {
        return;
    }
    let mut function = module.function_mut(caller).take();
    hoist(&mut function, is_wanted);
    Builder::rebuild(&mut function, |builder, block| {
        for statement in block.statements {
            match callee_of(builder, statement.value) {
                Some(callee) => expand(builder, module.function(callee), statement),
                None => builder.push(statement),
            }
        }
        builder.span = block.span;
        builder.terminate(block.terminator);
    });
    *module.function_mut(caller) = function;
}

fn expand(builder: &mut Builder, callee: &Function, call: Statement) {
    builder.span = call.span;
    let locals = bind_locals(builder, callee, call.value);
    let import = |builder: &mut Builder, root| {
        builder.import(&callee.exprs, root, &mut |exprs, head, ty, operands| match head {
            Head::Get(Var::Local(local)) => locals[local.index()],
            _ => exprs.add(head, ty, operands),
        })
    };
    let blocks: Vec<BlockId> = callee.blocks.iter().map(|_| builder.new_block()).collect();
    let after = builder.new_block();
    for (&id, block) in blocks.iter().zip(&callee.blocks) {
        builder.place(id);
        for statement in &block.statements {
            let target = match statement.target {
                Some(Var::Local(local)) => builder.as_var(locals[local.index()]),
                other => other,
            };
            let value = import(builder, statement.value);
            builder.push(Statement { target, value, span: statement.span.or(call.span) });
        }
        builder.span = block.span.or(call.span);
        let mut terminator = block.terminator.clone();
        terminator.value_mut().into_iter().for_each(|root| *root = import(builder, *root));
        terminator.successors_mut().iter_mut().for_each(|target| *target = blocks[target.index()]);
        if let Terminator::Return(value) = terminator {
            value.into_iter().for_each(|value| builder.assign(call.target, value));
            terminator = Terminator::Jump(after);
        }
        builder.terminate(terminator);
    }
    builder.place(after);
}

/// Evaluates the arguments, and gives a leaf for each local of the callee.
fn bind_locals(builder: &mut Builder, callee: &Function, call: ExprId) -> Vec<ExprId> {
    let mut assigned = vec![false; callee.locals.len()];
    for statement in callee.statements() {
        if let Some(Var::Local(local)) = statement.target {
            assigned[local.index()] = true;
        }
    }
    let arguments = builder.operands(call).to_vec();
    let bind = |(index, variable): (usize, &crate::Variable)| {
        let argument = arguments.get(index).copied();
        let is_stable_leaf =
            |&leaf: &ExprId| builder.operands(leaf).is_empty() && builder.effects(leaf).is_stable();
        argument.filter(|_| !assigned[index]).filter(is_stable_leaf).unwrap_or_else(|| {
            let local: LocalId = builder.function.add_local(variable.clone());
            argument.into_iter().for_each(|argument| builder.set(local, argument));
            builder.local(local)
        })
    };
    callee.locals.iter().enumerate().map(bind).collect()
}
