//! Each language's rules for input, on a machine whose rules differ.
//!
//! The library keeps a byte of look-ahead that the machine's own instructions would not see, so a
//! program does all its reading in one way.

use toolkit_ir::{Module, Op, Type};

use super::plan::Plan;
use super::{Context, Difference, routines};
use crate::{Capabilities, Feature};

pub fn run(module: &mut Module, context: &mut Context) {
    let mut used = Vec::new();
    for function in module.functions.iter().filter(|it| it.exprs.has_op(Op::is_input)) {
        function.walk(|id, _| match function.exprs.as_op(id) {
            Some((op, _)) if op.is_input() && !used.contains(&op) => used.push(op),
            _ => {}
        });
    }
    let capabilities = context.capabilities;
    let is_native = |&op: &Op| {
        capabilities.has(op)
            && match op {
                Op::ScanI64 => {
                    capabilities.has(Feature::I64Variables) || keeps_i64_on_stack(module)
                }
                Op::ReadWordF64 => capabilities.has(Feature::F64),
                _ => true,
            }
    };
    if used.iter().all(is_native) {
        return;
    }
    // Reading an `f32` as a whole `f64` word would round it twice.
    let reads_bytes = used
        .iter()
        .any(|op| matches!(op, Op::ReadByteOrZero | Op::ReadByteOrFault | Op::ScanSingle));
    for id in module.function_ids() {
        routines::replace(module, id, context, |exprs, node| match exprs.as_op(node) {
            Some((op, _)) if op.is_input() && op != Op::ReadByte => {
                plan(op, reads_bytes, capabilities)
            }
            _ => Plan::Native,
        });
    }
}

fn plan(op: Op, reads_bytes: bool, capabilities: &Capabilities) -> Plan {
    let is_strict =
        matches!(op, Op::ReadByteOrFault | Op::ReadWordI32 | Op::ReadWordI64 | Op::ReadWordF64);
    if capabilities.has(Op::ReadByte) || capabilities.has(Op::ReadByteOrZero) && !is_strict {
        Plan::routine(op.name())
    } else if capabilities.has(Op::ReadByteOrZero) {
        Plan::Differs(op.name(), Difference::NulEndsInput)
    } else if capabilities.has(Op::ReadWordI64) && capabilities.has(Feature::F64) && !reads_bytes {
        match op {
            Op::ScanI64 => Plan::Differs("i64_by_word_i64", Difference::WholeWords),
            Op::ScanI32 => Plan::Differs("i32_by_word_i64", Difference::WholeWords),
            Op::ReadWordI32 => Plan::Differs("checked_i32_by_word_i64", Difference::FewerSpaces),
            Op::ScanF64 => Plan::Differs("f64_by_word_f64", Difference::WholeWords),

            _ => Plan::Native,
        }
    } else if capabilities.has(Op::ReadByteOrFault) {
        Plan::Differs(op.name(), Difference::FaultAtEndOfInput)
    } else {
        match op {
            Op::ScanI64 | Op::ReadWordI64 => {
                Plan::Differs("i64_by_word_i32", Difference::OneNumberPerLine)
            }
            Op::ScanI32 | Op::ReadWordI32 => {
                Plan::Differs("i32_by_word_i32", Difference::OneNumberPerLine)
            }
            Op::ReadByteOrZero | Op::ReadByteOrFault => Plan::Impossible("read a character"),
            _ => Plan::Impossible("read a float"),
        }
    }
}

/// A machine without 64-bit variables can read 64 bits only if they never leave its stack: for a
/// variable, for an argument, or for a library routine.
fn keeps_i64_on_stack(module: &Module) -> bool {
    let [only] = &module.functions[..] else { return false };
    let mut keeps = only
        .locals
        .iter()
        .chain(&module.globals)
        .all(|variable| variable.ty == Type::I32 || variable.ty == Type::Bool);
    only.walk(|id, _| {
        if let Some((op, &[first, ..])) = only.exprs.as_op(id)
            && only.exprs.ty(first) == Type::I64
        {
            keeps &= op.is_comparison()
                || matches!(
                    op,
                    Op::Add | Op::Sub | Op::Mul | Op::Neg | Op::Div | Op::Rem | Op::ToI32
                );
        }
    });
    keeps
}
