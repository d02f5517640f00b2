//! Why an engine stops. Where it stopped is added later, by [`Fault`](crate::Fault).

use std::fmt;

/// The class of a failure, for logic that must not depend on the wording of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    /// A quotient or a remainder was asked for with a divisor of 0.
    DivideByZero,
    /// A result that does not fit, on a VM that does not wrap it.
    Overflow,
    /// The program's own instruction for failing.
    Panic,
    /// Something was thrown while no handler was active.
    UncaughtException,
    /// The input has ended, or does not hold what an instruction reads.
    BadInput,
    /// A load or a store is misaligned, or lies outside the program's memory.
    BadAddress,
    /// A request for an empty block, or to free one that is not live.
    BadAllocation,
    /// An operand names a variable, scope or function that does not exist.
    BadOperand,
    /// A jump or a return has no instruction to go to.
    BadJump,
    /// An opcode that is unknown, or that loads but cannot be executed.
    BadInstruction,
    /// An instruction takes more values than the operand stack holds.
    StackUnderflow,
    /// Control ran past the last instruction without returning or halting.
    RanOffEnd,
    /// The run needs more than [`Limits::steps`](crate::Limits::steps) instructions.
    StepLimit,
    /// The run needs more than [`Limits::memory_bytes`](crate::Limits::memory_bytes), or than the
    /// host can give.
    MemoryLimit,
    /// The run writes more than [`Limits::output_bytes`](crate::Limits::output_bytes).
    OutputLimit,
    /// The stack's size or the depth of calls.
    StackLimit,
    /// Whoever read the output has gone.
    ClosedPipe,
    /// Any other failure to read the input or write the output.
    Io,
}

impl FaultKind {
    /// The name in stored results. It never changes.
    pub fn name(self) -> &'static str {
        match self {
            FaultKind::DivideByZero => "divide_by_zero",
            FaultKind::Overflow => "overflow",
            FaultKind::Panic => "panic",
            FaultKind::UncaughtException => "uncaught_exception",
            FaultKind::BadInput => "bad_input",
            FaultKind::BadAddress => "bad_address",
            FaultKind::BadAllocation => "bad_allocation",
            FaultKind::BadOperand => "bad_operand",
            FaultKind::BadJump => "bad_jump",
            FaultKind::BadInstruction => "bad_instruction",
            FaultKind::StackUnderflow => "stack_underflow",
            FaultKind::RanOffEnd => "ran_off_end",
            FaultKind::StepLimit => "step_limit",
            FaultKind::MemoryLimit => "memory_limit",
            FaultKind::OutputLimit => "output_limit",
            FaultKind::StackLimit => "stack_limit",
            FaultKind::ClosedPipe => "closed_pipe",
            FaultKind::Io => "io_error",
        }
    }

    /// Whether a fault of this kind reports the values that led to it.
    pub fn has_operands(self) -> bool {
        matches!(
            self,
            FaultKind::DivideByZero
                | FaultKind::Overflow
                | FaultKind::Panic
                | FaultKind::UncaughtException
        )
    }

    /// Ends a run with a fault of this kind. It is kept out of line, so that an interpreter's loop
    /// holds no code for wording faults.
    #[cold]
    #[inline(never)]
    pub fn stop(self, message: impl fmt::Display) -> Stop {
        Stop::Fault(Box::new(Cause { kind: self, message: message.to_string() }))
    }
}

/// What went wrong, without the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cause {
    /// The class of the failure.
    pub kind: FaultKind,
    /// The failure in words for the user.
    pub message: String,
}

/// Why an engine stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The program ended of its own accord, with this status.
    Exit(u8),
    /// The program failed, or met a limit.
    Fault(Box<Cause>),
    /// Native code bailed out, or the recorded input grew too long to keep. The driver runs the
    /// program again from its start in the interpreter, which never stops this way a second time.
    HandOver,
}

impl Stop {
    #[cold]
    pub(crate) fn divide_by_zero() -> Stop {
        FaultKind::DivideByZero.stop("division by zero")
    }

    #[cold]
    pub(crate) fn stack_underflow() -> Stop {
        FaultKind::StackUnderflow.stop("stack underflow: there are too few values on the stack")
    }

    /// The fault of a run that has executed all the instructions that it was allowed.
    pub fn step_limit(steps: u64) -> Stop {
        FaultKind::StepLimit.stop(format_args!("the step limit of {steps} instructions is used up"))
    }

    /// `what` is the thing that does not fit, such as "the stack".
    #[cold]
    pub(crate) fn memory_limit(what: impl fmt::Display, bytes: u64) -> Stop {
        let limit = size(bytes);
        FaultKind::MemoryLimit.stop(format_args!("{what} would exceed the memory limit of {limit}"))
    }

    #[cold]
    pub(crate) fn call_depth(limit: u64) -> Stop {
        let message = format_args!("stack overflow: the call depth limit of {limit} is exceeded");
        FaultKind::StackLimit.stop(message)
    }
}

/// A [`Stop`] inside an interpreter's loop, where a result must fit in one register to be fast.
pub(crate) type Trap = Box<Stop>;

/// A count of bytes in the largest unit that keeps it exact.
pub(crate) fn size(bytes: u64) -> String {
    for (shift, unit) in [(30, "GiB"), (20, "MiB"), (10, "KiB")] {
        if bytes > 0 && bytes.trailing_zeros() >= shift {
            return format!("{} {unit}", bytes >> shift);
        }
    }
    format!("{bytes} bytes")
}
