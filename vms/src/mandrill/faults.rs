//! The rule for jump addresses, and the faults that the interpreter, the lifter and the check must
//! word alike.

use toolkit_formats::mandrill::{HALT, INSTRUCTION_BYTES};

use crate::stop::{FaultKind, Stop};

/// The index of the instruction at a code address.
#[inline]
pub(super) fn destination(address: u32, instructions: usize) -> Result<usize, Stop> {
    let index = (address / INSTRUCTION_BYTES) as usize;
    if address.is_multiple_of(INSTRUCTION_BYTES) && index < instructions {
        return Ok(index);
    }
    Err(no_destination(address))
}

#[cold]
pub(super) fn no_destination(address: u32) -> Stop {
    let cause = match address {
        HALT => return Stop::Exit(0),
        _ if address.is_multiple_of(INSTRUCTION_BYTES) => "is past the end of the code",
        _ => "is not a multiple of 8",
    };
    FaultKind::BadJump.stop(format_args!("the jump goes to address {address}, which {cause}"))
}

#[cold]
pub(crate) fn end_of_code() -> Stop {
    FaultKind::RanOffEnd.stop("control ran past the last instruction; halt with `jump 0xFFFFFFFF`")
}

#[cold]
pub(crate) fn unknown(what: &str, code: u32) -> Stop {
    FaultKind::BadInstruction.stop(format_args!("the {what} {code:#x} is unknown"))
}

#[cold]
pub(super) fn no_variable(variable: u32, count: usize) -> Stop {
    let message =
        format_args!("there is no variable {variable}: the header's data size gives {count}");
    FaultKind::BadOperand.stop(message)
}
