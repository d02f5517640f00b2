//! What a run of the evaluator may use, and how it can end.

use std::io;

use toolkit_source::Span;

use crate::ids::FunctionId;
use crate::trap::Trap;

/// The budgets that end a runaway program. None of them depends on the host.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Nodes evaluated, plus blocks left.
    pub steps: u64,
    /// Bytes of arrays, locals and waiting operands.
    pub memory: u64,
    /// Bytes written.
    pub output: u64,
    /// Calls that are active at once, not counting the entry function.
    pub call_depth: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: 2_000_000_000, memory: 1 << 30, output: 1 << 30, call_depth: 2_000_000 }
    }
}

/// Why a run ended without reaching an `exit`.
#[derive(Debug)]
pub enum Cause {
    /// The program faulted; the numbers are the fault's operands, for its message.
    Trap(Trap, Vec<i64>),
    /// It used up [`Limits::steps`].
    StepLimit,
    /// It needed more than [`Limits::memory`].
    MemoryLimit,
    /// It tried to write more than [`Limits::output`].
    OutputLimit,
    /// It recursed beyond [`Limits::call_depth`].
    CallDepthLimit,
    /// The host could not read the input or write the output.
    Io(io::Error),
    /// The module broke a promise that the verifier cannot check.
    Malformed(&'static str),
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Cause {
        Cause::Io(error)
    }
}

impl From<Trap> for Cause {
    fn from(trap: Trap) -> Cause {
        Cause::Trap(trap, Vec::new())
    }
}

/// The report on a finished run.
#[derive(Debug)]
pub struct Run {
    /// What the program passed to `exit`, or why it did not get there.
    pub status: Result<u8, Cause>,
    /// How much of [`Limits::steps`] it used.
    pub steps: u64,
    /// Where each active call stood at the end, innermost first.
    pub call_stack: Vec<(FunctionId, Span)>,
}
