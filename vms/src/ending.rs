//! What either engine gives back to the driver.

use toolkit_formats::CodeAddress;

use crate::stop::Stop;

/// How and where one attempt at a run stopped.
pub(crate) struct Ending {
    pub stop: Stop,
    pub steps: u64,
    /// The faulting instruction and each open call, innermost first.
    pub call_stack: Vec<CodeAddress>,
    /// The top of the operand stack, the top value last.
    pub operands: Vec<i64>,
}

impl Ending {
    /// An ending that belongs to no instruction.
    pub fn unplaced(stop: Stop, steps: u64) -> Ending {
        Ending { stop, steps, call_stack: Vec::new(), operands: Vec::new() }
    }
}
