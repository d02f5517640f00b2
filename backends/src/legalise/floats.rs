//! Holds floats in a type that the machine has.

use toolkit_ir::{ExprId, Exprs, Head, Module, Op, Type};

use super::Context;
use crate::Feature;

/// An `f32` becomes an `f64` that is rounded after every operation.
pub fn singles_as_doubles(module: &mut Module, context: &mut Context) {
    let needs_rounding = |head, ty| {
        ty == Type::F32
            && matches!(head, Head::Op(Op::Add | Op::Sub | Op::Mul | Op::Div | Op::ToF32))
    };
    let mut rounds = false;
    for function in module.functions.iter().filter(|it| it.exprs.has_type(|ty| ty == Type::F32)) {
        function
            .walk(|id, _| rounds |= needs_rounding(function.exprs.head(id), function.exprs.ty(id)));
    }
    let routine =
        if context.capabilities.has(Feature::F64) { "round_by_splitting" } else { "round_by_bits" };
    let round = rounds.then(|| context.linker.link(module, routine));
    retype(module, Type::F32, Type::F64, |exprs, head, old, new, operands| {
        let value = match head {
            Head::Op(Op::ToF32 | Op::ToF64) if exprs.ty(operands[0]) == Type::F64 => operands[0],
            _ => exprs.add(head, new, operands),
        };
        let round = round.filter(|_| needs_rounding(head, old));
        round.map_or(value, |round| exprs.add(Head::Call(round), new, &[value]))
    });
}

/// Once library routines do all its arithmetic, an `f64` is only its bits.
pub fn doubles_as_bits(module: &mut Module, _: &mut Context) {
    retype(module, Type::F64, Type::I64, |exprs, head, _, new, operands| match head {
        Head::Op(Op::Bits | Op::FromBits) => operands[0],
        _ => exprs.add(head, new, operands),
    });
}

/// `make` builds each node from its head, its old and new type, and its new operands. Constants
/// need no change, since the IR holds all of these types in the same bits.
fn retype(
    module: &mut Module,
    from: Type,
    to: Type,
    make: impl Fn(&mut Exprs, Head, Type, Type, &[ExprId]) -> ExprId,
) {
    let change = |ty: Type| match ty {
        _ if ty == from => to,
        _ if ty == from.array() => to.array(),
        _ => ty,
    };
    module.globals.iter_mut().for_each(|global| global.ty = change(global.ty));
    for function in &mut module.functions {
        function.locals.iter_mut().for_each(|local| local.ty = change(local.ty));
        function.result = change(function.result);
        if function.exprs.has_type(|ty| change(ty) != ty) {
            let old = std::mem::take(&mut function.exprs);
            function.map_roots(|exprs, root, _| {
                exprs.import(&old, root, &mut |exprs, head, ty, operands| {
                    make(exprs, head, ty, change(ty), operands)
                })
            });
        }
    }
}
