//! Makes a user's module as safe to compile as one from a front end.
//!
//! The verifier accepts all that the compiler itself may write, but a front end keeps to less, and
//! the later passes rely on that. So forms that only some machines have are refused here, and two
//! things that a front end promises are made true instead of being trusted:
//!
//! ```text
//! var sum: i32                            var sum: i32
//!                                 =>      sum = 0
//! sum = add_fits(sum, n)                  sum = sum + n
//! ```
//!
//! A local is given a value before it can be read, and `add_fits` and its like become the plain
//! operations, which `ranges` marks again where it can prove them.

use cranelift_entity::EntitySet;
use toolkit_source::{Diagnostic, Span};

use crate::analysis::Liveness;
use crate::builder::Builder;
use crate::expr::Exprs;
use crate::function::{Function, Terminator};
use crate::ids::{ExprId, LocalId};
use crate::module::Module;
use crate::op::{Op, OpClass};
use crate::types::{Type, Value};
use crate::variable::Var;

/// Takes a module that the verifier has accepted.
pub fn admit(module: &mut Module) -> Result<(), Diagnostic> {
    for function in &mut module.functions {
        refuse_internal_forms(function)?;
        forget_promises_to_fit(function);
        zero_locals(function);
    }
    refuse_mixed_reading(module)
}

/// An operation that reads bytes would not see the characters that another has looked ahead at.
fn refuse_mixed_reading(module: &Module) -> Result<(), Diagnostic> {
    let (mut of_bytes, mut of_characters) = (None, None);
    for function in &module.functions {
        function.walk(|id, span| match function.exprs.as_op(id) {
            Some((op, _)) if op.reads_characters() => of_characters = Some(span),
            Some((op, _)) if op.is_input() => of_bytes = Some(span),
            _ => {}
        });
    }
    let (Some(of_bytes), Some(of_characters)) = (of_bytes, of_characters) else { return Ok(()) };
    let error = Diagnostic::error(of_characters, "a program reads characters or bytes, not both");
    Err(error.with_related(of_bytes, "this reads bytes"))
}

fn refuse_internal_forms(function: &Function) -> Result<(), Diagnostic> {
    let refuse = |span: Span, form: &str| {
        let message = format!("{form} is internal to the compiler, and not every target has it");
        Err(Diagnostic::error(span, message))
    };
    if function.always_inline {
        return refuse(function.span, "an `inline` function");
    }
    let exprs = &function.exprs;
    for block in &function.blocks {
        for (root, span) in block.roots() {
            if exprs.ty(root).element().is_some() {
                return Err(Diagnostic::error(span, "an array must be indexed or passed"));
            }
            let mut first_form = None;
            exprs.walk(root, &mut |id| {
                if first_form.is_none() {
                    first_form = internal_form(exprs, id);
                }
            });
            if let Some(form) = first_form {
                return refuse(span, &form);
            }
        }
        if let Terminator::Switch(..) = block.terminator {
            return refuse(block.span, "`switch`");
        }
    }
    Ok(())
}

/// Describes the node, if only a legalising pass or a library routine may write it.
fn internal_form(exprs: &Exprs, id: ExprId) -> Option<String> {
    let (op, operands) = exprs.as_op(id)?;
    let takes_float = operands.iter().any(|&operand| exprs.ty(operand).is_float());
    match op {
        Op::Push | Op::Pop | Op::PopBool | Op::Allocate | Op::Release => {
            Some(format!("`{}`", op.name()))
        }
        Op::High | Op::Join | Op::Bits | Op::FromBits | Op::Negative => {
            Some(format!("`{}`", op.name()))
        }
        _ if op.class() == OpClass::Encoded => Some(format!("`{}`", op.name())),
        Op::ToI32 | Op::DivOrFault if takes_float => Some(format!("`{}` on a float", op.name())),
        _ => None,
    }
}

fn forget_promises_to_fit(function: &mut Function) {
    function.rewrite(|exprs, id| match exprs.as_op(id) {
        Some((op, &[a, b])) if op != op.wrapping() => exprs.op(op.wrapping(), &[a, b]),
        _ => id,
    });
}

/// Zeroes, on entry, each local that might otherwise be read before it has a value.
fn zero_locals(function: &mut Function) {
    let liveness = Liveness::new(function);
    let mut may_be_read = liveness.always_live.clone();
    for &local in &liveness.live_in[0] {
        may_be_read.insert(local);
    }
    let cleared = cleared_at_once(function);
    let unset: Vec<LocalId> = (function.parameter_count..function.locals.len())
        .map(LocalId::new)
        .filter(|&local| may_be_read.contains(local) && !cleared.contains(local))
        .collect();
    if unset.is_empty() {
        return;
    }
    Builder::prepend(function, |builder| {
        for local in unset {
            let ty = builder.function.locals[local.index()].ty;
            if Type::VALUES.contains(&ty) {
                let zero = builder.constant(ty, Value::ZERO);
                builder.set(local, zero);
            } else {
                let array = builder.local(local);
                builder.run_op(Op::Clear, &[array]);
            }
        }
    });
}

/// The arrays that the first block clears before it does anything else with them.
fn cleared_at_once(function: &Function) -> EntitySet<LocalId> {
    let (mut cleared, mut seen) = (EntitySet::new(), EntitySet::new());
    for statement in &function.blocks[0].statements {
        let is_clear = matches!(function.exprs.as_op(statement.value), Some((Op::Clear, _)));
        function.exprs.each_read(statement.value, |var| {
            if let Var::Local(local) = var {
                let is_first_use = seen.insert(local);
                if is_first_use && is_clear {
                    cleared.insert(local);
                }
            }
        });
    }
    cleared
}
