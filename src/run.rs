//! Runs a program, and words what went wrong.

use std::io::{BufReader, BufWriter, ErrorKind, Read, Write};

use toolkit_ir::{Module, Trap, eval};
use toolkit_source::{Span, printable};
use toolkit_vms::{CallStack, FaultKind, Frame};

use crate::error::{Error, Result};
use crate::outside;
use crate::program::{Code, Origin, Program};

/// How a run ended.
#[derive(Clone, Debug)]
pub struct Run {
    pub(crate) status: u8,
    pub(crate) steps: u64,
    pub(crate) engine: &'static str,
    pub(crate) fault: Option<Fault>,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: FaultKind,
    /// The cause, and then a line for each call.
    pub report: String,
}

impl Run {
    /// The program's own exit status, or the profile's `fault_status` after a fault.
    pub fn status(&self) -> u8 {
        self.status
    }

    /// Instructions executed; 0 on an outside VM.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// `exited`, `fault`, `step_limit`, `memory_limit` or `output_limit`.
    pub fn outcome(&self) -> &'static str {
        match self.fault.as_ref().map(|fault| fault.kind) {
            None => "exited",
            Some(
                limit @ (FaultKind::StepLimit | FaultKind::MemoryLimit | FaultKind::OutputLimit),
            ) => limit.name(),
            Some(_) => "fault",
        }
    }

    /// The cause of a fault and the call stack, as the command prints them.
    pub fn fault(&self) -> Option<&str> {
        self.fault.as_ref().map(|fault| fault.report.as_str())
    }
}

impl Fault {
    pub fn new(kind: FaultKind, cause: &str, calls: impl IntoIterator<Item = String>) -> Fault {
        let calls: String = calls.into_iter().map(|call| format!("  {call}\n")).collect();
        Fault { kind, report: format!("run-time error: {}\n{calls}", printable(cause)) }
    }
}

impl Program {
    /// Runs the program to its end. A fault is a result, and only bytecode that does not load, or
    /// an outside VM that does not start, is an error.
    pub fn run(
        &self,
        input: &mut (dyn Read + Send),
        output: &mut (dyn Write + Send),
    ) -> Result<Run, Error> {
        self.run_traced(input, output, None)
    }

    pub(crate) fn run_traced(
        &self,
        input: &mut (dyn Read + Send),
        output: &mut (dyn Write + Send),
        trace: Option<&mut dyn Write>,
    ) -> Result<Run> {
        if let Code::Ir(module) = &self.code {
            return Ok(self.evaluate(module, input, output));
        }
        if let Some(outside) = &self.profile.outside {
            return outside::run_with_streams(outside, self, input, output);
        }
        let (machine, bytes) = self.on_machine()?;
        let outcome = machine.vm.run(bytes, &self.profile.config, input, output, trace);
        let outcome = outcome.map_err(|error| Error::load(&self.name, &error))?;
        Ok(self.ended(
            outcome.result.map_err(|fault| self.explain(&fault)),
            outcome.steps,
            outcome.engine.name(),
        ))
    }

    pub(crate) fn ended(&self, result: Result<u8, Fault>, steps: u64, engine: &'static str) -> Run {
        Run {
            status: *result.as_ref().unwrap_or(&self.profile.fault_status),
            steps,
            engine,
            fault: result.err(),
        }
    }

    /// A fault that our own code raised on purpose is reported as what it stands for.
    pub(crate) fn explain(&self, fault: &toolkit_vms::Fault) -> Fault {
        let is_deliberate = fault.kind.has_operands() || fault.kind == FaultKind::UncaughtException;
        let trap = self.origin.as_ref().and_then(|origin| origin.debug.trap_at(fault.address()?));
        let (kind, cause) = match trap.filter(|_| is_deliberate) {
            Some(trap) => {
                // A machine that can fail only by dividing has the two zeros on top.
                let zeros = if fault.kind == FaultKind::DivideByZero { 2 } else { 0 };
                let operands = &fault.operands[..fault.operands.len().saturating_sub(zeros)];
                (
                    kind_of(trap),
                    trap.message(&operands[operands.len().saturating_sub(trap.operand_count())..]),
                )
            }
            None if fault.kind == FaultKind::Panic && !fault.operands.is_empty() => (
                fault.kind,
                format!("{}; on top of the stack: {:?}", fault.message, fault.operands),
            ),
            None if fault.kind == FaultKind::DivideByZero && self.origin.is_some() => {
                (fault.kind, Trap::DivisionByZero.message(&[]))
            }
            None => (fault.kind, fault.message.clone()),
        };
        let stack = &fault.call_stack;
        let has_lines =
            stack.inner.iter().chain(&stack.outer).any(|frame| self.source_call(frame).is_some());
        let describe = |frame: &Frame| match (has_lines, &frame.function) {
            (true, _) => self.source_call(frame),
            (false, Some(name)) => {
                Some(format!("in {}, at instruction {}", printable(name), frame.address.index))
            }
            (false, None) => Some(format!("at instruction {}", frame.address.index)),
        };
        let (inner, outer) =
            (stack.inner.iter().filter_map(describe), stack.outer.iter().filter_map(describe));
        Fault::new(kind, &cause, inner.chain(omitted(stack.omitted)).chain(outer))
    }

    fn source_call(&self, frame: &Frame) -> Option<String> {
        let origin = self.origin.as_ref()?;
        let function =
            origin.debug.function_at(frame.address).map(|function| function.name.as_str());
        call_line(origin, function, origin.debug.span_at(frame.address)?)
    }

    fn evaluate(&self, module: &Module, input: &mut dyn Read, output: &mut dyn Write) -> Run {
        let set = &self.profile.config.limits;
        let call_depth = set.call_depth.unwrap_or(eval::Limits::default().call_depth);
        let limits = eval::Limits {
            steps: set.steps,
            memory: set.memory_bytes,
            output: set.output_bytes,
            call_depth,
        };
        let run =
            eval::run(module, &limits, &mut BufReader::new(input), &mut BufWriter::new(output));
        let result = run.status.map_err(|cause| {
            let (kind, cause) = match cause {
                eval::Cause::Trap(trap, operands) => (kind_of(trap), trap.message(&operands)),
                eval::Cause::StepLimit => {
                    (FaultKind::StepLimit, format!("the step limit of {} is used up", limits.steps))
                }
                eval::Cause::MemoryLimit => (
                    FaultKind::MemoryLimit,
                    format!("the memory limit of {} bytes is exceeded", limits.memory),
                ),
                eval::Cause::OutputLimit => (
                    FaultKind::OutputLimit,
                    format!("the output limit of {} bytes is exceeded", limits.output),
                ),
                eval::Cause::CallDepthLimit => (
                    FaultKind::StackLimit,
                    format!("stack overflow: the call depth limit of {call_depth} is exceeded"),
                ),
                eval::Cause::Io(error) if error.kind() == ErrorKind::BrokenPipe => {
                    (FaultKind::ClosedPipe, error.to_string())
                }
                eval::Cause::Io(error) => (FaultKind::Io, error.to_string()),
                eval::Cause::Malformed(cause) => {
                    (FaultKind::BadInstruction, format!("the IR is malformed: {cause}"))
                }
            };
            let (inner, skipped, outer) = CallStack::elide(&run.call_stack);
            let describe = |&(id, span)| {
                call_line(self.origin.as_ref()?, Some(&module.function(id).name), span)
            };
            let (inner, outer) =
                (inner.iter().filter_map(describe), outer.iter().filter_map(describe));
            Fault::new(kind, &cause, inner.chain(omitted(skipped)).chain(outer))
        });
        self.ended(result, run.steps, "evaluator")
    }
}

fn omitted(calls: usize) -> Option<String> {
    (calls > 0).then(|| format!("... {calls} more calls ..."))
}

/// The entry function goes unnamed, since the user did not write it.
fn call_line(origin: &Origin, function: Option<&str>, span: Span) -> Option<String> {
    let line = origin.source.line_of(span.start);
    let function = function
        .filter(|&name| name != "_start")
        .map(|name| format!("in {name}, "))
        .unwrap_or_default();
    (span != Span::NONE).then(|| {
        format!("{function}at {}:{line}: {}", printable(origin.source.name()), origin.quote(line))
    })
}

fn kind_of(trap: Trap) -> FaultKind {
    match trap {
        Trap::DivisionByZero => FaultKind::DivideByZero,
        Trap::DivisionOverflow => FaultKind::Overflow,
        Trap::IndexOutOfRange => FaultKind::BadAddress,
        Trap::BadInput | Trap::EndOfInput => FaultKind::BadInput,
        Trap::StackOverflow => FaultKind::StackLimit,
        Trap::NoSuchString => FaultKind::BadOperand,
    }
}
