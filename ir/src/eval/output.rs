//! The output operations. The legaliser asks here too, to turn a constant into text.

use crate::hex_float;
use crate::op::Op;
use crate::types::Value;

/// What an output operation writes for an operand; nothing for any other operation.
pub fn written_bytes(op: Op, operand: Value) -> Vec<u8> {
    let byte = operand.0 as u8;
    match op {
        Op::WriteInt => operand.0.to_string().into(),
        Op::WriteFloat => format!("{:.6}", operand.float()).to_lowercase().into(),
        Op::WriteFloatCapital => format!("{:.6}", operand.float()).into(),
        Op::WriteHexFloat => hex_float::text(operand.float()).into(),
        Op::WriteByte => vec![byte],
        Op::WriteChar => char::from(byte).to_string().into(),
        Op::WriteAscii if (0..128).contains(&operand.0) => vec![byte],
        Op::WriteCodePoint => String::from_iter(character(operand.0)).into(),
        Op::WriteLine => vec![b'\n'],
        _ => Vec::new(),
    }
}

/// What `write_code_point` writes for a number; `None` if it faults.
pub fn character(code: i64) -> Option<char> {
    match code {
        0xd800..=0xdfff => Some('?'),
        _ => char::from_u32(u32::try_from(code).ok()?),
    }
}
