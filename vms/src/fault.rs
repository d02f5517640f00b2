//! How a run ends when it does not end well.

use std::fmt;

use toolkit_formats::CodeAddress;

use crate::Executable;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    DivideByZero,
    /// A result that does not fit, on a VM that does not wrap it.
    Overflow,
    /// The program's own instruction for failing.
    Panic,
    UncaughtException,
    BadInput,
    BadAddress,
    BadAllocation,
    /// An operand names a variable, scope or function that does not exist.
    BadOperand,
    BadJump,
    BadInstruction,
    StackUnderflow,
    /// Control ran past the last instruction without returning or halting.
    RanOffEnd,
    StepLimit,
    MemoryLimit,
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

    /// Kept out of line, so that an interpreter's loop holds no code for wording faults.
    #[cold]
    #[inline(never)]
    pub fn stop(self, message: impl fmt::Display) -> Stop {
        Stop::Fault(Box::new(Cause { kind: self, message: message.to_string() }))
    }
}

/// What went wrong, without the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cause {
    pub kind: FaultKind,
    pub message: String,
}

/// Why an engine stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    Exit(u8),
    Fault(Box<Cause>),
    /// The run must be done again from its start by the interpreter, which never stops this way
    /// a second time.
    HandOver,
}

/// A [`Stop`] inside an interpreter's loop, where a result must fit in one register to be fast.
pub(crate) type Trap = Box<Stop>;

impl Stop {
    #[cold]
    pub(crate) fn divide_by_zero() -> Stop {
        FaultKind::DivideByZero.stop("division by zero")
    }

    #[cold]
    pub(crate) fn stack_underflow() -> Stop {
        FaultKind::StackUnderflow.stop("stack underflow: there are too few values on the stack")
    }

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

/// A count of bytes in the largest unit that keeps it exact.
pub(crate) fn size(bytes: u64) -> String {
    let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
    let unit = units.into_iter().find(|&(shift, _)| bytes > 0 && bytes.trailing_zeros() >= shift);
    let (shift, unit) = unit.unwrap_or((0, "bytes"));
    format!("{} {unit}", bytes >> shift)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub kind: FaultKind,
    pub message: String,
    pub call_stack: CallStack,
    /// If the kind [has operands](FaultKind::has_operands): the top few values that the innermost
    /// call had on the operand stack just before the instruction, with the top one last.
    pub operands: Vec<i64>,
}

impl Fault {
    pub fn new(
        Cause { kind, message }: Cause,
        call_stack: &[CodeAddress],
        operands: Vec<i64>,
        executable: &dyn Executable,
    ) -> Fault {
        let operands = if kind.has_operands() { operands } else { Vec::new() };
        Fault { kind, message, call_stack: CallStack::new(call_stack, executable), operands }
    }

    /// The instruction that faulted; `None` if the program could not start or had already ended.
    pub fn address(&self) -> Option<CodeAddress> {
        self.call_stack.inner.first().map(|frame| frame.address)
    }
}

/// The faulting instruction and then each call that led to it, with the middle of a deep stack
/// left out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CallStack {
    pub inner: Vec<Frame>,
    /// How many frames lie between `inner` and `outer`.
    pub omitted: usize,
    pub outer: Vec<Frame>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub address: CodeAddress,
    /// As it is in the file, so not yet safe to print.
    pub function: Option<String>,
}

impl CallStack {
    pub fn new(addresses: &[CodeAddress], executable: &dyn Executable) -> CallStack {
        let frames = |addresses: &[CodeAddress]| {
            let frame = |&address: &CodeAddress| Frame {
                address,
                function: executable.function_name(address.function),
            };
            addresses.iter().map(frame).collect()
        };
        let (inner, omitted, outer) = CallStack::elide(addresses);
        CallStack { inner: frames(inner), omitted, outer: frames(outer) }
    }

    /// The innermost calls that a report lists, how many it then leaves out, and the outermost.
    pub fn elide<T>(calls: &[T]) -> (&[T], usize, &[T]) {
        const INNER_FRAMES: usize = 12;
        const OUTER_FRAMES: usize = 4;
        let omitted = calls.len().saturating_sub(INNER_FRAMES + OUTER_FRAMES);
        let (inner, rest) = calls.split_at(if omitted == 0 { calls.len() } else { INNER_FRAMES });
        (inner, omitted, &rest[omitted..])
    }
}
