//! The rule for code addresses, and the faults that the interpreter, the lifter and the check must
//! word alike.

use toolkit_formats::mandrill_2026::{HALT, INSTRUCTION_BYTES};

use crate::stop::{FaultKind, Stop};

/// The simulator divides towards 0 and keeps 32 bits, so no address is misaligned. A negative
/// quotient becomes an index beyond any code.
#[inline(always)]
pub(super) fn index_at(address: i64) -> usize {
    (address / INSTRUCTION_BYTES) as u32 as usize
}

/// The index of the instruction that a jump goes to. A jump to [`HALT`] stops the run.
#[inline]
pub(super) fn destination(address: i64, instructions: usize) -> Result<usize, Stop> {
    if address == HALT {
        return Err(Stop::Exit(0));
    }
    let index = index_at(address);
    if index < instructions { Ok(index) } else { Err(outside_code(address)) }
}

#[cold]
fn outside_code(address: i64) -> Stop {
    let message = format_args!("the jump goes to address {address}, which is outside the code");
    FaultKind::BadJump.stop(message)
}

#[cold]
pub(super) fn negative_global(global: i32) -> Stop {
    FaultKind::BadOperand.stop(format_args!("there is no global {global}: they count from 0"))
}

#[cold]
pub(super) fn no_call() -> Stop {
    FaultKind::BadJump.stop("`ret` has no call to return from; halt with `jump 0xFFFFFFFF`")
}

#[cold]
pub(super) fn no_character(code: i32) -> Stop {
    FaultKind::BadOperand.stop(format_args!("cannot write {code}, which is no code point"))
}
