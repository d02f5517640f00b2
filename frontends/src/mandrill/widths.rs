//! In both editions a variable holds 32 bits and arithmetic has 64. An expression has the narrowest
//! type that holds its value, `bool`, `i32` or `i64`, and is converted where it is used.

use toolkit_ir::{ExprId, Exprs, Op, Type};

/// An operand of arithmetic, which is always an `i64`.
pub fn widen(exprs: &mut Exprs, value: ExprId) -> ExprId {
    match exprs.as_const(value) {
        Some(constant) => exprs.i64(constant.0),
        None if exprs.ty(value) == Type::I64 => value,
        None => exprs.op(Op::ToI64, &[value]),
    }
}

/// What is kept of a value that is stored or written: an `i32`.
pub fn narrow(exprs: &mut Exprs, value: ExprId) -> ExprId {
    if exprs.ty(value) == Type::I32 { value } else { exprs.op(Op::ToI32, &[value]) }
}
