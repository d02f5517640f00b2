//! Library calls for input: gives a program its language's rules for reading, on a machine whose
//! own rules differ.
//!
//! ```text
//! x = scan_i32()                  =>      x = @_scan_i32()
//! c = read_byte_or_zero()                 c = @_read_byte_or_zero()
//! ```
//!
//! The routines read a byte at a time, and keep one byte of look-ahead that the machine's own
//! instructions would not see. So it is safe only to replace all of a program's reading or none.
//! Where the machine cannot read bytes well enough, the nearest thing is used, with a warning.

use toolkit_ir::{Function, Module, Op, Type};

use super::context::Context;
use super::difference::Difference;
use super::plan::{self, Plan};
use super::routines;
use crate::capabilities::{Capabilities, Feature};

pub fn run(module: &mut Module, context: &mut Context) {
    let machine = context.machine;
    let used = input_operations(module);
    if used.iter().all(|&op| is_native(op, module, machine)) {
        return;
    }
    // Reading an `f32` as a whole `f64` word would round it twice.
    let needs_bytes =
        used.iter().any(|&op| reads_text(op) || matches!(op, Op::ScanSingle | Op::ScanHexSingle));
    for id in module.function_ids() {
        routines::replace(module, id, context, |exprs, node| match exprs.as_op(node) {
            Some((op, _)) if op.is_input() => plan_read(op, needs_bytes, machine),
            _ => Plan::Native,
        });
    }
}

/// Whether the operation reads anything but a number.
fn reads_text(op: Op) -> bool {
    reads_byte(op) || matches!(op, Op::ReadCodePoint | Op::ReadToken)
}

fn reads_byte(op: Op) -> bool {
    matches!(op, Op::ReadByte | Op::ReadByteOrZero | Op::ReadByteOrFault)
}

fn input_operations(module: &Module) -> Vec<Op> {
    let mut used = Vec::new();
    for function in module.functions.iter().filter(|function| function.exprs.has_op(Op::is_input)) {
        function.walk(|id, _| {
            if let Some((op, _)) = function.exprs.as_op(id)
                && op.is_input()
                && !used.contains(&op)
            {
                used.push(op);
            }
        });
    }
    used
}

/// The machine has the instruction, and can hold what it reads.
fn is_native(op: Op, module: &Module, machine: &Capabilities) -> bool {
    machine.has(op)
        && match op {
            Op::ScanI64 | Op::ReadTokenI64 => {
                machine.has(Feature::I64Variables) || keeps_i64_on_stack(module, machine)
            }
            Op::ReadWordF64 => machine.has(Feature::F64),
            _ => true,
        }
}

/// Tries what the machine may have, from the most exact to the least.
fn plan_read(op: Op, needs_bytes: bool, machine: &Capabilities) -> Plan {
    // These fault at the end of input, or end a token there, so they must tell it from a NUL byte.
    let is_strict = matches!(op, Op::ReadByte | Op::ReadByteOrFault)
        || matches!(op, Op::ReadWordI32 | Op::ReadWordI64 | Op::ReadWordF64)
        || op.reads_characters();
    if machine.has(Op::ReadByte) || machine.has(Op::ReadByteOrZero) && !is_strict {
        Plan::routine(op.name())
    } else if machine.has(Op::ReadByteOrZero) {
        Plan::Differs(op.name(), Difference::NulEndsInput)
    } else if machine.has(Op::ReadCodePoint) {
        // A number ends at a malformed character as it would at that character's first byte.
        match op {
            _ if reads_byte(op) => Plan::Differs(op.name(), Difference::TextInput),
            _ if is_strict => Plan::Differs(op.name(), Difference::NulEndsInput),
            _ => Plan::routine(op.name()),
        }
    } else if machine.has(Op::ReadWordI64) && machine.has(Feature::F64) && !needs_bytes {
        match op {
            Op::ScanI64 | Op::ReadTokenI64 => {
                Plan::Differs("i64_by_word_i64", Difference::WholeWords)
            }
            Op::ScanI32 => Plan::Differs("i32_by_word_i64", Difference::WholeWords),
            Op::ReadWordI32 => Plan::Differs("checked_i32_by_word_i64", Difference::FewerSpaces),
            Op::ScanF64 => Plan::Differs("f64_by_word_f64", Difference::WholeWords),
            _ => Plan::Native,
        }
    } else if machine.has(Op::ReadByteOrFault) {
        Plan::Differs(op.name(), Difference::FaultAtEndOfInput)
    } else {
        match op {
            Op::ReadTokenI64 => Plan::Differs("i64_by_word_i32", Difference::PlainNumberPerLine),
            Op::ScanI64 | Op::ReadWordI64 => {
                Plan::Differs("i64_by_word_i32", Difference::OneNumberPerLine)
            }
            Op::ScanI32 | Op::ReadWordI32 => {
                Plan::Differs("i32_by_word_i32", Difference::OneNumberPerLine)
            }
            _ if reads_text(op) => Plan::Impossible("read a character"),
            _ => Plan::Impossible("read a float"),
        }
    }
}

/// A machine without 64-bit variables can read 64 bits only if they never leave its stack: for a
/// variable, for an argument, or for a library routine.
fn keeps_i64_on_stack(module: &Module, machine: &Capabilities) -> bool {
    if machine.keeps_i64_on_stack() {
        return !module.variables().any(|variable| may_become_wide(variable.ty))
            && !module.functions.iter().any(|function| may_call_routines(function, machine));
    }
    let [only] = &module.functions[..] else { return false };
    let is_narrow = |ty| matches!(ty, Type::I32 | Type::Bool);
    module.variables().all(|variable| is_narrow(variable.ty)) && !may_call_routines(only, machine)
}

fn may_become_wide(ty: Type) -> bool {
    let scalar = ty.element().unwrap_or(ty);
    scalar == Type::I64 || scalar.is_float()
}

fn may_call_routines(function: &Function, machine: &Capabilities) -> bool {
    function
        .any(|exprs, id| exprs.ty(id).is_float() || plan::plan(exprs, id, machine).calls_routine())
}
