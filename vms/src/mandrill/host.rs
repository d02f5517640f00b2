//! The instructions that reach beyond the stack. Both engines run this code.

use toolkit_formats::mandrill::Instruction;

use crate::io::Io;
use crate::stop::Stop;

/// Runs an instruction that takes at most the one operand `x` and gives at most one result.
pub(super) fn execute(instruction: Instruction, io: &mut Io<'_>, x: i64) -> Result<i64, Stop> {
    use Instruction::*;
    match instruction {
        GetI => return read_integer(io),
        GetC => return Ok(io.read_byte()?.unwrap_or(0).into()),
        GetB => return io.read_byte_or_end(),
        PutI => io.write_integer((x as i32).into())?,
        PutC if (0..128).contains(&(x as i32)) => io.write(&[x as u8])?,
        PutC => {}
        PutB => io.write(&[x as u8])?,
        Exit => return Err(Stop::Exit(x as u8)),
        _ => unreachable!("`{instruction}` needs only the stack"),
    }
    Ok(0)
}

/// Like `scanf("%d")`, but wrapping at 64 bits, and 0 when there is no digit.
fn read_integer(io: &mut Io<'_>) -> Result<i64, Stop> {
    while io.read_if(|byte| b" \t\n\x0b\x0c\r".contains(&byte))?.is_some() {}
    let sign = io.read_if(|byte| b"+-".contains(&byte))?;
    let mut value = 0i64;
    while let Some(digit) = io.read_if(|byte| byte.is_ascii_digit())? {
        value = value.wrapping_mul(10).wrapping_add((digit - b'0').into());
    }
    Ok(if sign == Some(b'-') { value.wrapping_neg() } else { value })
}
