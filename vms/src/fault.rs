//! The report of a run that failed: what went wrong, and where.

use toolkit_formats::CodeAddress;

use crate::machine::Executable;
use crate::stop::{Cause, FaultKind};

/// A failure together with its place, ready to be shown or mapped back to source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The class of the failure.
    pub kind: FaultKind,
    /// The failure in words for the user.
    pub message: String,
    /// Where the program stood.
    pub call_stack: CallStack,
    /// If the kind [has operands](FaultKind::has_operands): the top few values that the innermost
    /// call had on the operand stack just before the instruction, with the top one last.
    pub operands: Vec<i64>,
}

impl Fault {
    /// Places a cause. `call_stack` has the innermost address first, and `executable` supplies the
    /// functions' names.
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
    /// The frames nearest to the fault, innermost first.
    pub inner: Vec<BacktraceFrame>,
    /// How many frames lie between `inner` and `outer`.
    pub omitted: usize,
    /// The frames nearest to the start of the program; empty if nothing is omitted.
    pub outer: Vec<BacktraceFrame>,
}

/// One line of a [`CallStack`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BacktraceFrame {
    /// The faulting instruction, or the call that this frame is waiting on.
    pub address: CodeAddress,
    /// The name of the function, if the format has names. It is as in the file, so not yet safe to
    /// print.
    pub function: Option<String>,
}

impl CallStack {
    /// Names the function of each address, given innermost first, that a report has space for.
    pub fn new(addresses: &[CodeAddress], executable: &dyn Executable) -> CallStack {
        let frames = |addresses: &[CodeAddress]| {
            let frame = |&address: &CodeAddress| BacktraceFrame {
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
