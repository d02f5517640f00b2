//! Runs IR on the evaluator, and reports as a VM would.

use std::io::{BufReader, BufWriter, ErrorKind, Read, Write};

use toolkit_ir::Module;
use toolkit_ir::eval::{self, Cause, Limits};
use toolkit_vms::{CallStack, FaultKind};

use super::backtrace;
use super::ending::{Fault, Run, kind_of};
use crate::program::Program;

pub fn evaluate(
    program: &Program,
    module: &Module,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> Run {
    let budgets = &program.profile.config.limits;
    let limits = Limits {
        steps: budgets.steps,
        memory: budgets.memory_bytes,
        output: budgets.output_bytes,
        call_depth: budgets.call_depth.unwrap_or(Limits::default().call_depth),
    };
    let run = eval::run(module, &limits, &mut BufReader::new(input), &mut BufWriter::new(output));
    let result = run.status.map_err(|cause| {
        let (innermost, omitted, outermost) = CallStack::elide(&run.call_stack);
        let calls = backtrace::lines(innermost, omitted, outermost, |&(function, span)| {
            let name = &module.function(function).name;
            backtrace::source_line(program.origin.as_ref()?, Some(name), span)
        });
        fault(cause, &limits, &calls)
    });
    Run::new(result, &program.profile, run.steps, "evaluator")
}

fn fault(cause: Cause, limits: &Limits, calls: &[String]) -> Fault {
    let Limits { steps, memory, output, call_depth } = limits;
    let (kind, message) = match cause {
        Cause::Trap(trap, operands) => (kind_of(trap), trap.message(&operands)),
        Cause::StepLimit => (FaultKind::StepLimit, format!("the step limit of {steps} is used up")),
        Cause::MemoryLimit => {
            (FaultKind::MemoryLimit, format!("the memory limit of {memory} bytes is exceeded"))
        }
        Cause::OutputLimit => {
            (FaultKind::OutputLimit, format!("the output limit of {output} bytes is exceeded"))
        }
        Cause::CallDepthLimit => (
            FaultKind::StackLimit,
            format!("stack overflow: the call depth limit of {call_depth} is exceeded"),
        ),
        Cause::Io(error) if error.kind() == ErrorKind::BrokenPipe => {
            (FaultKind::ClosedPipe, error.to_string())
        }
        Cause::Io(error) => (FaultKind::Io, error.to_string()),
        Cause::Malformed(promise) => {
            (FaultKind::BadInstruction, format!("the IR is malformed: {promise}"))
        }
    };
    Fault::new(kind, &message, calls)
}
