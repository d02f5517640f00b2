//! 32-bit arithmetic on a 64-bit machine. The low 32 bits of a sum or a product depend only on
//! those of its operands, so a whole tree of them is narrowed once, at its root.

use toolkit_ir::{ExprId, Exprs, Module, Op, Type};

use super::Context;

pub fn run(module: &mut Module, _: &mut Context) {
    for function in &mut module.functions {
        if function.exprs.has_type(|ty| ty == Type::I32) {
            function.map_roots(|exprs, root, _| exact(exprs, root));
        }
    }
}

fn may_overflow(exprs: &Exprs, id: ExprId) -> bool {
    match exprs.as_op(id) {
        _ if exprs.ty(id) != Type::I32 => false,
        Some((Op::Add | Op::Sub | Op::Mul | Op::Neg, _)) => true,
        Some((Op::Div, &[_, divisor])) => !exprs.is_safe_divisor(divisor),
        _ => false,
    }
}

fn exact(exprs: &mut Exprs, id: ExprId) -> ExprId {
    if !may_overflow(exprs, id) {
        return exprs.map_operands(id, exact);
    }
    let wide = right_in_low_bits(exprs, id);
    exprs.op(Op::ToI32, &[wide])
}

fn right_in_low_bits(exprs: &mut Exprs, id: ExprId) -> ExprId {
    let Some((op, operands)) = exprs.as_op(id).filter(|_| may_overflow(exprs, id)) else {
        return widened(exprs, id);
    };
    let operand = if op == Op::Div { widened } else { right_in_low_bits };
    let operands: Vec<ExprId> =
        Vec::from(operands).into_iter().map(|narrow| operand(exprs, narrow)).collect();
    exprs.op(op, &operands)
}

fn widened(exprs: &mut Exprs, id: ExprId) -> ExprId {
    let narrow = exact(exprs, id);
    match exprs.as_const(narrow) {
        Some(value) => exprs.i64(value.0),
        None => exprs.op(Op::ToI64, &[narrow]),
    }
}
