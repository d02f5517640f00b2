//! Soft float: on a machine without floats, an `f64` is held as the `i64` that encodes it.
//!
//! ```text
//! var x: f64                              var x: i64
//! x = @_add_f64(x, 2.0)           =>      x = @_add_f64(x, 0x4000000000000000L)
//! n = bits(x)                             n = x
//! ```
//!
//! It is safe because `routines` has already turned all arithmetic on floats into calls, and those
//! routines see a float only through `bits` and `from_bits`. What is left only moves floats about.

use toolkit_ir::{Head, Module, Op, Type};

use super::context::Context;
use super::retype::retype;

pub fn run(module: &mut Module, _: &mut Context) {
    retype(module, Type::F64, Type::I64, |exprs, node| match node.head {
        Head::Op(Op::Bits | Op::FromBits) => node.operands[0],
        _ => node.copy(exprs),
    });
}
