//! Expansion of `clear`: no machine can zero an array in one step, so it becomes a loop.
//!
//! ```text
//! var a: [i32; 10]                t = 0
//! clear(a)                =>      while t < 10 {
//!                                     a[t] = 0
//!                                     t = add_fits(t, 1)
//!                                 }
//! ```
//!
//! The verifier lets `clear` name only the variable that owns an array, so its length is known and
//! the index needs no check.

use toolkit_ir::{Builder, Exprs, GlobalId, Module, Op, Statement, Type, Value, Var, Variable};

use super::context::Context;
use crate::capabilities::Feature;

pub fn run(module: &mut Module, context: &mut Context) {
    if context.machine.has(Feature::ArrayReferences) {
        clear_globals_first(module);
    }
    for function in &mut module.functions {
        let is_clear = |statement| cleared_array(&function.exprs, statement).is_some();
        if !function.statements().any(is_clear) {
            continue;
        }
        context.has_new_code = true;
        Builder::rebuild(function, |builder, block| {
            for statement in block.statements {
                builder.span = statement.span;
                match cleared_array(builder, &statement) {
                    Some(array) => write_loop(builder, array, &module.globals),
                    None => builder.push(statement),
                }
            }
            builder.span = block.span;
            builder.terminate(block.terminator);
        });
    }
}

fn cleared_array(exprs: &Exprs, statement: &Statement) -> Option<Var> {
    match exprs.as_op(statement.value)? {
        (Op::Clear, &[array]) => exprs.as_var(array),
        _ => None,
    }
}

fn write_loop(builder: &mut Builder, array: Var, globals: &[Variable]) {
    let owner = match array {
        Var::Local(local) => &builder.function.locals[local.index()],
        Var::Global(global) => &globals[global.index()],
    };
    let (ty, length) = (owner.ty, owner.length.expect("`clear` names an owner"));
    let element = ty.element().expect("`clear` names an array");
    let counter = builder.temporary(Type::I32);
    let operands =
        [builder.get(array, ty), builder.local(counter), builder.constant(element, Value::ZERO)];
    builder.for_each_index(counter, length, |builder| builder.run_op(Op::Store, &operands));
}

/// A machine that makes arrays itself does not fill them with zeros.
fn clear_globals_first(module: &mut Module) {
    Builder::prepend(&mut module.functions[module.entry.index()], |builder| {
        for (index, global) in module.globals.iter().enumerate() {
            if global.length.is_some() {
                builder.span = global.span;
                let array = builder.get(GlobalId::new(index), global.ty);
                builder.run_op(Op::Clear, &[array]);
            }
        }
    });
}
