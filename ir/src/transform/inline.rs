//! Inline expansion: replaces a call by the body of its callee.
//!
//! ```text
//! fn @square(n: i32) -> i32 { return n * n }
//!
//! x = @square(y + 1)      =>      n = y + 1
//!                                 x = n * n
//! ```
//!
//! Each call first gets a statement of its own, so that blocks can be put in its place. The
//! callee's locals become new locals of the caller, the arguments are assigned to them in order,
//! and each `return` becomes an assignment and a jump to the code after the call.

use cranelift_entity::EntitySet;

use super::hoist::hoist;
use crate::builder::Builder;
use crate::expr::{Exprs, Head};
use crate::function::{Function, Statement, Terminator};
use crate::ids::{BlockId, ExprId, FunctionId, LocalId};
use crate::module::Module;
use crate::variable::Var;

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
        if let Some(root) = terminator.value_mut() {
            *root = import(builder, *root);
        }
        for target in terminator.successors_mut() {
            *target = blocks[target.index()];
        }
        if let Terminator::Return(result) = terminator {
            if let Some(result) = result {
                builder.assign(call.target, result);
            }
            terminator = Terminator::Jump(after);
        }
        builder.terminate(terminator);
    }
    builder.place(after);
}

/// Evaluates the arguments, and gives a leaf for each local of the callee.
fn bind_locals(builder: &mut Builder, callee: &Function, call: ExprId) -> Vec<ExprId> {
    let mut assigned = EntitySet::new();
    for statement in callee.statements() {
        if let Some(Var::Local(local)) = statement.target {
            assigned.insert(local);
        }
    }
    let arguments = builder.operands(call).to_vec();
    let mut leaves = Vec::with_capacity(callee.locals.len());
    for (index, variable) in callee.locals.iter().enumerate() {
        let argument = arguments.get(index).copied();
        // A constant or a local of the caller can stand for a parameter that never changes.
        if let Some(argument) = argument
            && !assigned.contains(LocalId::new(index))
            && builder.operands(argument).is_empty()
            && builder.effects(argument).is_pure()
        {
            leaves.push(argument);
            continue;
        }
        let local = builder.function.add_local(variable.clone());
        if let Some(argument) = argument {
            builder.set(local, argument);
        }
        leaves.push(builder.local(local));
    }
    leaves
}
