//! For each operation, whether the machine has it, and if not, what stands in for it.

use toolkit_ir::{ExprId, Exprs, Op, OpClass, Type, Value, eval};

use super::difference::Difference;
use crate::capabilities::{Capabilities, Feature};

/// What is to become of one node.
pub enum Plan {
    /// It stays, since the backend has instructions for it.
    Native,
    /// Another operation that is the same on these operands.
    Use(Op),
    /// A call of the library routine with this name.
    Routine(String),
    /// Likewise, with other operands than the node's own.
    Call(&'static str, [ExprId; 2]),
    /// A routine that is right except as described.
    Differs(&'static str, Difference),
    /// Division by two to this power.
    DivideByPower(u32),
    /// The output of a constant is known now.
    Text(Vec<u8>),
    /// An `exit` with status 0, on a machine that has no other.
    DropStatus,
    /// What the target cannot do.
    Impossible(&'static str),
}

impl Plan {
    pub fn routine(name: impl Into<String>) -> Plan {
        Plan::Routine(name.into())
    }

    /// The routine for an operation that has one for each type, such as `add_i64`.
    fn typed_routine(op: Op, ty: Type) -> Plan {
        Plan::Routine(format!("{}_{ty}", op.name()))
    }

    /// For an operation that writes code points, on a machine that lacks it.
    pub fn characters(op: Op, machine: &Capabilities) -> Plan {
        if machine.has(Op::WriteByte) || machine.has(Op::WriteCodePoint) {
            Plan::routine(op.name())
        } else if machine.has(Op::WriteAscii) {
            Plan::Differs(op.name(), Difference::AsciiOutput)
        } else {
            Plan::Impossible("write a character")
        }
    }

    pub fn calls_routine(&self) -> bool {
        matches!(
            self,
            Plan::Routine(_) | Plan::Call(..) | Plan::Differs(..) | Plan::DivideByPower(_)
        )
    }
}

/// Reading is planned by `input`, except for the bytes that its routines read.
pub fn plan(exprs: &Exprs, id: ExprId, machine: &Capabilities) -> Plan {
    let Some((op, operands)) = exprs.as_op(id) else { return Plan::Native };
    let ty = operands.first().map_or(Type::Void, |&first| exprs.ty(first));
    let in_software = is_in_software(ty, machine);
    let is_native = machine.has(op) && !in_software;
    match (op.class(), op) {
        (OpClass::Quotient | OpClass::Remainder, _) => division(exprs, op, operands[1], machine),
        (_, Op::Mul) if in_software && machine.has(Feature::F64) => Plan::routine("mul_by_doubles"),
        (OpClass::Arithmetic | OpClass::Comparison, _) if in_software => {
            Plan::typed_routine(op, ty)
        }
        (OpClass::Conversion, _) => conversion(op, ty, machine),
        (_, Op::Eq | Op::Ne | Op::Le | Op::Ge)
            if ty == Type::F64 && !machine.has(Feature::IeeeComparison) =>
        {
            Plan::Routine(format!("ieee_{}", op.name()))
        }
        (_, Op::Eq | Op::Ne | Op::Le | Op::Ge)
            if ty == Type::F32 && !machine.has(Feature::IeeeComparison) =>
        {
            Plan::Routine(format!("ieee_{}_f32", op.name()))
        }
        (_, Op::AnyBit) if !in_software && machine.has(Op::Negative) => {
            Plan::routine("any_bit_by_sign")
        }
        (_, Op::WriteInt) if ty == Type::I64 && !machine.has(Feature::I64Variables) => {
            Plan::typed_routine(op, ty)
        }
        (_, Op::WriteInt) => Plan::Native,
        _ if is_native => Plan::Native,

        // From here on, the profile does not list the operation.
        (_, Op::Mask) => Plan::typed_routine(op, ty),
        (_, Op::Differs | Op::AnyBit | Op::CheckIndex) => Plan::routine(op.name()),
        (_, Op::ReadByte) if machine.has(Op::ReadByteOrZero) => Plan::routine("byte_until_zero"),
        (_, Op::ReadByte) if machine.has(Op::ReadCodePoint) => {
            Plan::Differs("byte_by_code_point", Difference::TextInput)
        }
        (_, Op::ReadByte) => Plan::routine("byte_until_fault"),
        (_, Op::Exit) if exprs.as_const(operands[0]) != Some(Value::ZERO) => Plan::DropStatus,
        (_, Op::WriteLine) => Plan::Text(eval::written_bytes(op, Value::ZERO)),
        (_, Op::WriteString) => Plan::characters(op, machine),
        (_, Op::WriteCodePoint) => match exprs.as_const(operands[0]) {
            Some(code) if eval::character(code.0).is_some() => {
                Plan::Text(eval::written_bytes(op, code))
            }
            _ => Plan::characters(op, machine),
        },
        (OpClass::Output, _) => match exprs.as_const(operands[0]) {
            Some(value) => Plan::Text(eval::written_bytes(op, value)),
            None => output(op, ty, machine),
        },
        // Every machine has the rest, so no profile lists them.
        _ => Plan::Native,
    }
}

/// The machine has no arithmetic on this type.
fn is_in_software(ty: Type, machine: &Capabilities) -> bool {
    match ty {
        Type::I64 => !machine.has(Feature::I64),
        Type::F64 => !machine.has(Feature::F64),
        _ => false,
    }
}

fn conversion(op: Op, from: Type, machine: &Capabilities) -> Plan {
    let (has_f64, has_i64) = (machine.has(Feature::F64), machine.has(Feature::I64));
    match (op, from) {
        (Op::SaturateI32, _) => Plan::routine(op.name()),
        (Op::ToI64, Type::F64) if !has_f64 => Plan::routine("i64_from_f64"),
        (Op::ToI64, Type::F64) if !has_i64 => Plan::routine("halves_from_f64"),
        (Op::ToF64, Type::I32) if !has_f64 => Plan::routine("f64_from_i32"),
        (Op::ToF64, Type::I64) if !has_f64 => Plan::routine("f64_from_i64"),
        (Op::ToF64, Type::I64) if !has_i64 => Plan::routine("f64_from_halves"),
        _ => Plan::Native,
    }
}

/// The rules for division differ only at the divisors 0 and -1, so a constant often settles it.
fn division(exprs: &Exprs, op: Op, divisor: ExprId, machine: &Capabilities) -> Plan {
    let (ty, constant) = (exprs.ty(divisor), exprs.as_const(divisor));
    let in_software = is_in_software(ty, machine);
    let is_safe = exprs.is_safe_divisor(divisor);
    match op {
        Op::DivOrFault | Op::DivMinusOne if is_safe => Plan::Use(Op::Div),
        Op::RemOrFault if is_safe => Plan::Use(Op::Rem),
        Op::Div if in_software && machine.has(Feature::F64) => Plan::routine("div_by_doubles"),
        Op::Rem if in_software && machine.has(Feature::F64) => Plan::routine("rem_by_doubles"),
        Op::Div if in_software => match constant {
            Some(Value(n @ 2..)) if ty == Type::I64 && n.count_ones() == 1 => {
                Plan::DivideByPower(n.ilog2())
            }
            _ => Plan::typed_routine(op, ty),
        },
        Op::Div if ty.is_float() => {
            let cannot_fault = machine.has(Feature::IeeeDivision)
                || constant.is_some_and(|value| value.float() != 0.0);
            if cannot_fault { Plan::Native } else { Plan::Routine(format!("ieee_div_{ty}")) }
        }
        // Computed in 64 bits, the minimum of 32 bits divided by -1 is no special case.
        Op::Div if is_safe || ty == Type::I32 && !machine.has(Feature::I32) => Plan::Native,
        _ if ty.is_float() || machine.has(op) && !in_software => Plan::Native,
        Op::Div => Plan::Routine(format!("wrapping_div_{ty}")),
        Op::Rem if is_safe && ty == Type::I32 => Plan::routine("rem_by_constant"),
        Op::Rem => Plan::typed_routine(op, ty),
        _ => Plan::routine(op.name()),
    }
}

fn output(op: Op, ty: Type, machine: &Capabilities) -> Plan {
    let has_bytes = machine.has(Op::WriteByte);
    let has_code_points = machine.has(Op::WriteCodePoint);
    if !has_bytes && !has_code_points && !machine.has(Op::WriteAscii) {
        return Plan::Impossible(if ty.is_float() { "write a float" } else { "write a character" });
    }
    let write_char = if ty == Type::I64 { "write_char_i64" } else { "write_char_i32" };
    match op {
        Op::WriteFloat if machine.has(Feature::F64) && machine.has(Op::WriteFloatCapital) => {
            Plan::routine("write_float_by_capital")
        }
        Op::WriteByte => Plan::Differs("write_byte_if_ascii", Difference::AsciiOutput),
        Op::WriteChar if has_code_points => Plan::Routine(format!("{write_char}_by_code_point")),
        Op::WriteChar if has_bytes => Plan::routine(write_char),
        Op::WriteChar => Plan::Differs(write_char, Difference::AsciiOutput),
        _ => Plan::routine(op.name()),
    }
}

/// What keeps the machine from writing this text, if anything. Every machine can write digits
/// and line ends.
pub fn text_gap(text: &[u8], machine: &Capabilities) -> Option<&'static str> {
    if machine.has(Op::WriteByte) || text.iter().all(|byte| byte.is_ascii_digit() || *byte == b'\n')
    {
        None
    } else if machine.has(Op::WriteCodePoint) {
        if str::from_utf8(text).is_ok() { None } else { Some("write text that is not UTF-8") }
    } else if machine.has(Op::WriteAscii) {
        if text.is_ascii() { None } else { Some("write text that is not ASCII") }
    } else {
        Some("write a string or a character, only numbers and line ends")
    }
}
