//! The faults that the interpreter, the lifter and the check must word alike.

use crate::stop::{FaultKind, Stop};

#[cold]
pub(super) fn division_overflow() -> Stop {
    FaultKind::Overflow.stop("-2147483648 / -1 does not fit in 32 bits")
}

#[cold]
pub(super) fn no_caller() -> Stop {
    FaultKind::BadJump.stop("there is nowhere to return to: the PC stack is empty")
}

#[cold]
pub(super) fn no_closures() -> Stop {
    FaultKind::BadInstruction.stop("`MakeClosure` cannot be executed: no value can hold a closure")
}
