//! For each operation, whether the machine has it, and if not, what stands in for it.

use toolkit_ir::{ExprId, Exprs, Op, Type, Value, eval};

use super::Difference;
use crate::{Capabilities, Feature};

pub enum Plan {
    Native,
    /// Another operation that is the same on these operands.
    Use(Op),
    Routine(String),
    /// A routine that is right except as described.
    Differs(&'static str, Difference),
    /// Division by two to this power.
    DivideByPower(u32),
    Text(Vec<u8>),
    ExitQuietly,
    /// What the target cannot do.
    Impossible(&'static str),
}

impl Plan {
    pub fn routine(name: impl Into<String>) -> Plan {
        Plan::Routine(name.into())
    }
}

pub fn plan(exprs: &Exprs, id: ExprId, machine: &Capabilities) -> Plan {
    let Some((op, operands)) = exprs.as_op(id) else { return Plan::Native };
    let ty = operands.first().map_or(Type::Void, |&first| exprs.ty(first));
    let in_software = match ty {
        Type::I64 => !machine.has(Feature::I64),
        Type::F64 => !machine.has(Feature::F64),
        _ => false,
    };
    let is_native = machine.has(op) && !in_software;
    let typed = || Plan::Routine(format!("{}_{ty}", op.name()));
    match op {
        _ if op.is_quotient() || op.is_remainder() => {
            division(exprs, op, operands[1], in_software, machine)
        }
        Op::Add | Op::Sub | Op::Mul | Op::Neg if in_software => typed(),
        _ if op.is_comparison() && in_software => typed(),
        Op::Eq | Op::Ne | Op::Le | Op::Ge
            if ty == Type::F64 && !machine.has(Feature::IeeeComparison) =>
        {
            Plan::Routine(format!("ieee_{}", op.name()))
        }
        Op::AnyBit if !in_software && machine.has(Op::Negative) => Plan::routine("any_bit_by_sign"),
        Op::Differs | Op::AnyBit | Op::CheckIndex if !is_native => Plan::routine(op.name()),
        Op::ToI64 if ty == Type::F64 && in_software => Plan::routine("i64_from_f64"),
        Op::ToI64 if ty == Type::F64 && !machine.has(Feature::I64) => {
            Plan::routine("halves_from_f64")
        }
        Op::ToF64 if ty == Type::I64 && !machine.has(Feature::F64) => Plan::routine("f64_from_i64"),
        Op::ToF64 if ty == Type::I64 && in_software => Plan::routine("f64_from_halves"),
        Op::ReadByte if !is_native && machine.has(Op::ReadByteOrZero) => {
            Plan::routine("byte_until_zero")
        }
        Op::ReadByte if !is_native => Plan::routine("byte_until_fault"),
        Op::WriteInt if ty == Type::I64 && !machine.has(Feature::I64Variables) => typed(),
        Op::Exit if !is_native && exprs.as_const(operands[0]) != Some(Value::ZERO) => {
            Plan::ExitQuietly
        }
        _ if (Op::WriteFloat..=Op::WriteLine).contains(&op) && !is_native => {
            let constant =
                operands.first().map_or(Some(Value::ZERO), |&value| exprs.as_const(value));
            constant.map_or_else(
                || output(op, ty, machine),
                |value| Plan::Text(eval::written_bytes(op, value)),
            )
        }
        _ => Plan::Native,
    }
}

fn division(
    exprs: &Exprs,
    op: Op,
    divisor: ExprId,
    in_software: bool,
    machine: &Capabilities,
) -> Plan {
    let (ty, constant) = (exprs.ty(divisor), exprs.as_const(divisor));
    let is_safe = exprs.is_safe_divisor(divisor);
    match op {
        Op::DivOrFault | Op::DivMinusOne if is_safe => Plan::Use(Op::Div),
        Op::RemOrFault if is_safe => Plan::Use(Op::Rem),
        Op::Div if in_software => match constant {
            Some(Value(n @ 2..)) if ty == Type::I64 && n.count_ones() == 1 => {
                Plan::DivideByPower(n.ilog2())
            }
            _ => Plan::Routine(format!("div_{ty}")),
        },
        Op::Div if ty.is_float() => {
            let is_fine = machine.has(Feature::IeeeDivision)
                || constant.is_some_and(|value| value.float() != 0.0);
            if is_fine { Plan::Native } else { Plan::Routine(format!("ieee_div_{ty}")) }
        }
        // Computed in 64 bits, the minimum of 32 bits divided by -1 is no special case.
        Op::Div if is_safe || ty == Type::I32 && !machine.has(Feature::I32) => Plan::Native,
        _ if ty.is_float() || machine.has(op) && !in_software => Plan::Native,
        Op::Div => Plan::Routine(format!("wrapping_div_{ty}")),
        Op::Rem if is_safe && ty == Type::I32 => Plan::routine("rem_by_constant"),
        Op::Rem => Plan::Routine(format!("rem_{ty}")),
        _ => Plan::routine(op.name()),
    }
}

fn output(op: Op, ty: Type, machine: &Capabilities) -> Plan {
    let has_bytes = machine.has(Op::WriteByte);
    match op {
        _ if !has_bytes && !machine.has(Op::WriteAscii) => {
            Plan::Impossible(if ty.is_float() { "write a float" } else { "write a character" })
        }
        Op::WriteFloat if machine.has(Feature::F64) && machine.has(Op::WriteFloatCapital) => {
            Plan::routine("write_float_by_capital")
        }
        Op::WriteByte => Plan::Differs("write_byte_if_ascii", Difference::AsciiOutput),
        Op::WriteChar => {
            match (if ty == Type::I64 { "write_char_i64" } else { "write_char_i32" }, has_bytes) {
                (routine, true) => Plan::routine(routine),
                (routine, false) => Plan::Differs(routine, Difference::AsciiOutput),
            }
        }
        _ => Plan::routine(op.name()),
    }
}

/// What keeps the machine from writing this text, if anything. Every machine can write digits
/// and line ends.
pub fn text_gap(text: &[u8], machine: &Capabilities) -> Option<&'static str> {
    if machine.has(Op::WriteByte) || text.iter().all(|byte| byte.is_ascii_digit() || *byte == b'\n')
    {
        None
    } else if machine.has(Op::WriteAscii) {
        (!text.is_ascii()).then_some("write text that is not ASCII")
    } else {
        Some("write a string or a character, only numbers and line ends")
    }
}
