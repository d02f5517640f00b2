//! Running a program to its end.

use std::io::Write;

use toolkit_formats::CodeAddress;
use toolkit_source::printable;

use crate::{CallStack, Cause, Config, Engine, Executable, Fault, Io, Machine, Stop};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The exit status, or what cut the run short.
    pub result: Result<u8, Fault>,
    /// Instructions executed, a faulting one included.
    pub steps: u64,
    /// The engine that finished the run; never `Auto`.
    pub engine: Engine,
}

/// How and where one attempt at a run stopped.
pub(crate) struct Ending {
    pub stop: Stop,
    pub steps: u64,
    pub call_stack: Vec<CodeAddress>,
    pub operands: Vec<i64>,
}

impl Ending {
    pub fn unplaced(stop: Stop, steps: u64) -> Ending {
        Ending { stop, steps, call_stack: Vec::new(), operands: Vec::new() }
    }

    fn at(machine: &dyn Machine, stop: Stop, steps: u64) -> Ending {
        let Stop::Fault(_) = stop else { return Ending::unplaced(stop, steps) };
        let operands = machine.operands(machine.fault_operands());
        Ending { stop, steps, call_stack: machine.call_stack(), operands }
    }
}

pub(crate) fn run(
    executable: &dyn Executable,
    config: &Config,
    io: &mut Io<'_>,
    trace: Option<&mut dyn Write>,
) -> Outcome {
    let (mut ending, engine) = (interpret(executable, config, io, trace), Engine::Interpreter);
    if let Err(stop) = io.flush() {
        ending = Ending::unplaced(stop, ending.steps);
    }
    let result = match ending.stop {
        Stop::Exit(status) => Ok(status),
        Stop::Fault(cause) => {
            let Cause { kind, message } = *cause;
            let call_stack = CallStack::new(&ending.call_stack, executable);
            let operands = if kind.has_operands() { ending.operands } else { Vec::new() };
            Err(Fault { kind, message, call_stack, operands })
        }
        Stop::HandOver => unreachable!("the last attempt records nothing, so it never hands over"),
    };
    Outcome { result, steps: ending.steps, engine }
}

fn interpret(
    executable: &dyn Executable,
    config: &Config,
    io: &mut Io<'_>,
    trace: Option<&mut dyn Write>,
) -> Ending {
    let mut machine = match executable.start() {
        Ok(machine) => machine,
        Err(stop) => return Ending::unplaced(stop, 0),
    };
    let mut budget = config.limits.steps;
    let result = match trace {
        Some(trace) => run_traced(executable, &mut *machine, io, &mut budget, trace),
        None => machine.run(io, &mut budget),
    };
    let stop = result.err().unwrap_or_else(|| Stop::step_limit(config.limits.steps));
    Ending::at(&*machine, stop, config.limits.steps - budget)
}

/// Writes each instruction before it runs, with the top of the operand stack that it finds.
fn run_traced(
    executable: &dyn Executable,
    machine: &mut dyn Machine,
    io: &mut Io<'_>,
    budget: &mut u64,
    trace: &mut dyn Write,
) -> Result<(), Stop> {
    const SHOWN_OPERANDS: usize = 4;
    machine.run(io, &mut 0)?;
    while *budget > 0 {
        let position = machine.position();
        let function = executable.function_name(position.function);
        let function = function.map_or(String::new(), |name| format!("{}:", printable(&name)));
        let place = format!("{function}{}", position.index);
        let instruction = executable.instruction(position).unwrap_or_default();
        let operands = machine.operands(SHOWN_OPERANDS);
        let stack = if operands.is_empty() { String::new() } else { format!("{operands:?}") };
        let line = format!("{place:>14}  {:28} {stack}", printable(&instruction));
        (trace.write_all(format!("{}\n", line.trim_end()).as_bytes()))
            .map_err(|error| crate::io::failure("write the trace", &error))?;
        *budget -= 1;
        machine.run(io, &mut 1)?;
        io.flush()?;
    }
    Ok(())
}
