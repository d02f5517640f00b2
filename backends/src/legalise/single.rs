//! Float promotion: an `f32` is held in an `f64`, and rounded after every operation.
//!
//! ```text
//! var x: f32                  var x: f64
//! x = x * y + 1.0f    =>      x = @_round_by_splitting(@_round_by_splitting(x * y) + 1.0)
//! ```
//!
//! Every `f32` is also an `f64`. The result is now rounded twice, first to a double and then to a
//! single, but for `+`, `-`, `*` and `/` that equals rounding once, because a double has more than
//! twice the digits. Negating and comparing are exact, so they need no rounding.

use toolkit_ir::{Function, Head, Module, Op, Type};

use super::context::Context;
use super::retype::retype;
use crate::capabilities::Feature;

pub fn run(module: &mut Module, context: &mut Context) {
    let routine =
        if context.machine.has(Feature::F64) { "round_by_splitting" } else { "round_by_bits" };
    let round = if module.functions.iter().any(has_rounding) {
        Some(context.linker.link(module, routine))
    } else {
        None
    };
    retype(module, Type::F32, Type::F64, |exprs, node| {
        let value = match (node.head, node.operands) {
            // Both sides of the conversion are now doubles.
            (Head::Op(Op::ToF32 | Op::ToF64), &[float]) if exprs.ty(float) == Type::F64 => float,
            _ => node.copy(exprs),
        };
        match round {
            Some(round) if needs_rounding(node.head, node.old_type) => {
                exprs.add(Head::Call(round), Type::F64, &[value])
            }
            _ => value,
        }
    });
}

fn has_rounding(function: &Function) -> bool {
    function.exprs.has_type(|ty| ty == Type::F32)
        && function.any(|exprs, id| needs_rounding(exprs.head(id), exprs.ty(id)))
}

fn needs_rounding(head: Head, ty: Type) -> bool {
    ty == Type::F32 && matches!(head, Head::Op(Op::Add | Op::Sub | Op::Mul | Op::Div | Op::ToF32))
}
