//! On a machine whose only values are integers, but which can compute with two of them as `f32`s,
//! an `f32` is held as the `i32` that encodes it.
//!
//! ```text
//! var x: f32                  var x: i32
//! x = -x * 2.0f       =>      x = mul_encoded(x + -2147483648, 0x40000000)
//! write_float(f64(x))         write_float(@_decode_single(x))
//! ```
//!
//! Adding the least `i32` flips the top bit, which is the sign. The machine has `<`, `<=` and `==`,
//! and the other comparisons are routines that swap or negate those. Each conversion is a routine.

use std::collections::HashMap;

use toolkit_ir::{ExprId, Exprs, FunctionId, Head, Module, Op, Type};

use super::context::Context;
use super::retype::{Node, retype};
use crate::capabilities::Feature;

pub fn run(module: &mut Module, context: &mut Context) {
    if !context.machine.has(Feature::EncodedF32) {
        return;
    }
    let mut wanted = Vec::new();
    for function in module.functions.iter().filter(|it| it.exprs.has_type(|ty| ty == Type::F32)) {
        function.walk(|id, _| {
            if let Some((op, &[first, ..])) = function.exprs.as_op(id) {
                wanted.extend(routine_for(op, function.exprs.ty(first)));
            }
        });
    }
    let mut routines = HashMap::new();
    for name in wanted {
        routines.insert(name, context.linker.link(module, name));
    }
    retype(module, Type::F32, Type::I32, |exprs, node| encode(exprs, &node, &routines));
}

/// For an operation whose first operand has this type.
fn routine_for(op: Op, ty: Type) -> Option<&'static str> {
    match (op, ty) {
        (Op::ToF32, _) => Some("encode_single"),
        (Op::ToF64, Type::F32) => Some("decode_single"),
        (Op::Gt, Type::F32) => Some("gt_encoded"),
        (Op::Ge, Type::F32) => Some("ge_encoded"),
        (Op::Ne, Type::F32) => Some("ne_encoded"),
        _ => None,
    }
}

fn encode(exprs: &mut Exprs, node: &Node, routines: &HashMap<&str, FunctionId>) -> ExprId {
    let takes_single = node.old_operand_type == Type::F32;
    match node.head {
        Head::Const(value) if node.old_type == Type::F32 => {
            exprs.constant(Type::I32, value.encoded())
        }
        Head::Op(op) if let Some(name) = routine_for(op, node.old_operand_type) => {
            exprs.add(Head::Call(routines[name]), node.new_type, node.operands)
        }
        Head::Op(Op::Neg) if takes_single => {
            exprs.op_const(Op::Add, node.operands[0], i32::MIN.into())
        }
        Head::Op(op) if takes_single && let Some(encoded) = op.encoded() => {
            exprs.op(encoded, node.operands)
        }
        _ => node.copy(exprs),
    }
}
