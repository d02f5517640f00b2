//! The faults that the interpreter, the lifter and the check must word alike.

use crate::stop::{FaultKind, Stop};

#[cold]
pub(super) fn missing(what: &str, index: u64) -> Stop {
    FaultKind::BadOperand.stop(format_args!("there is no {what} {index}"))
}

#[cold]
pub(super) fn panic() -> Stop {
    FaultKind::Panic.stop("the program executed `panic`")
}

/// Passing the end of function 0 is how a program succeeds.
#[cold]
pub(super) fn end_of_function(function: usize) -> Stop {
    match function {
        0 => Stop::Exit(0),
        _ => FaultKind::RanOffEnd.stop("control reached the end of a function without `ret`"),
    }
}

#[cold]
pub(super) fn bad_branch(target: i64) -> Stop {
    FaultKind::BadJump
        .stop(format_args!("the branch goes to instruction {target}, outside its function"))
}

#[cold]
pub(super) fn no_caller() -> Stop {
    FaultKind::BadJump.stop("`ret` has no caller to return to; function 0 ends without one")
}
