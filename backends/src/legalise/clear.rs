//! No machine can zero an array in one step, so `clear` becomes a loop.

use toolkit_ir::{Builder, GlobalId, Module, Op, Statement, Type, Value, Var};

use super::Context;
use crate::Feature;

pub fn run(module: &mut Module, context: &mut Context) {
    if context.capabilities.has(Feature::ArrayReferences) {
        clear_globals_first(module);
    }
    let globals = &module.globals;
    for function in module.functions.iter_mut().filter(|it| it.exprs.has_op(|op| op == Op::Clear)) {
        let cleared =
            |exprs: &toolkit_ir::Exprs, statement: &Statement| match exprs.as_op(statement.value) {
                Some((Op::Clear, &[array])) => Some((array, exprs.as_var(array)?)),
                _ => None,
            };
        if !function.statements().any(|statement| cleared(&function.exprs, statement).is_some()) {
            continue;
        }
        context.changed = true;
        Builder::rebuild(function, |builder, block| {
            for statement in block.statements {
                let Some((array, owner)) = cleared(builder, &statement) else {
                    builder.push(statement);
                    continue;
                };
                let owner = match owner {
                    Var::Local(local) => &builder.function.locals[local.index()],
                    Var::Global(global) => &globals[global.index()],
                };
                let (length, element) =
                    (owner.length.unwrap_or(0), owner.ty.element().unwrap_or(Type::Void));
                builder.span = statement.span;
                let counter = builder.temporary(Type::I32);
                let operands =
                    [array, builder.local(counter), builder.constant(element, Value::ZERO)];
                builder.for_each_index(counter, length, |builder| {
                    builder.run_op(Op::Store, &operands)
                });
            }
            builder.span = block.span;
            builder.terminate(block.terminator);
        });
    }
}

/// A machine that makes arrays itself does not fill them with zeros.
fn clear_globals_first(module: &mut Module) {
    let arrays = module.globals.iter().enumerate().filter(|(_, global)| global.length.is_some());
    let arrays: Vec<_> =
        arrays.map(|(index, global)| (GlobalId::new(index), global.ty, global.span)).collect();
    Builder::prepend(module.function_mut(module.entry), |builder| {
        for (global, ty, span) in arrays {
            builder.span = span;
            let array = builder.get(global, ty);
            builder.run_op(Op::Clear, &[array]);
        }
    });
}
