//! Words a VM's fault for the author of the source.
//!
//! No VM has an instruction for "index out of range", so our code fails in whatever way the
//! machine offers, and the debug information says which trap that instruction stands for.

use toolkit_ir::Trap;
use toolkit_source::printable;
use toolkit_vms::{BacktraceFrame, FaultKind};

use super::backtrace;
use super::ending::{Fault, kind_of};
use crate::origin::Origin;

pub fn explain(fault: &toolkit_vms::Fault, origin: Option<&Origin>) -> Fault {
    let calls = calls(fault, origin);
    if let Some(trap) = deliberate_trap(fault, origin) {
        return Fault::new(kind_of(trap), &trap.message(trap_operands(fault, trap)), &calls);
    }
    let cause = if fault.kind == FaultKind::Panic && !fault.operands.is_empty() {
        format!("{}; on top of the stack: {:?}", fault.message, fault.operands)
    } else if fault.kind == FaultKind::DivideByZero && origin.is_some() {
        Trap::DivisionByZero.message(&[])
    } else {
        fault.message.clone()
    };
    Fault::new(fault.kind, &cause, &calls)
}

fn deliberate_trap(fault: &toolkit_vms::Fault, origin: Option<&Origin>) -> Option<Trap> {
    // A budget can run out at any instruction, also at one that would have trapped.
    if !fault.kind.has_operands() && fault.kind != FaultKind::UncaughtException {
        return None;
    }
    origin?.debug.trap_at(fault.address()?)
}

/// The values that the trap's message quotes, from the top of the operand stack.
fn trap_operands(fault: &toolkit_vms::Fault, trap: Trap) -> &[i64] {
    // A machine that can fail only by dividing has the two zeros above them.
    let zeros = if fault.kind == FaultKind::DivideByZero { 2 } else { 0 };
    let end = fault.operands.len().saturating_sub(zeros);
    &fault.operands[end.saturating_sub(trap.operand_count())..end]
}

/// By source line if any call has one, and otherwise by instruction.
fn calls(fault: &toolkit_vms::Fault, origin: Option<&Origin>) -> Vec<String> {
    let stack = &fault.call_stack;
    let by_line = |frame: &BacktraceFrame| {
        let debug = &origin?.debug;
        let function = debug.function_at(frame.address).map(|function| function.name.as_str());
        backtrace::source_line(origin?, function, debug.span_at(frame.address)?)
    };
    if stack.inner.iter().chain(&stack.outer).any(|frame| by_line(frame).is_some()) {
        backtrace::lines(&stack.inner, stack.omitted, &stack.outer, by_line)
    } else {
        backtrace::lines(&stack.inner, stack.omitted, &stack.outer, |it| Some(by_instruction(it)))
    }
}

fn by_instruction(frame: &BacktraceFrame) -> String {
    match &frame.function {
        Some(name) => format!("in {}, at instruction {}", printable(name), frame.address.index),
        None => format!("at instruction {}", frame.address.index),
    }
}
