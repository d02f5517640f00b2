//! A run in the interpreter: a piece at a time, to its end, or with a trace.

use std::io::Write;

use toolkit_source::printable;

use crate::config::Config;
use crate::ending::Ending;
use crate::io::Io;
use crate::machine::{Executable, Machine};
use crate::stop::Stop;

/// A run in the interpreter.
pub(super) struct Run<'a> {
    machine: Box<dyn Machine + 'a>,
    steps: u64,
}

impl<'a> Run<'a> {
    pub fn start(executable: &'a dyn Executable) -> Result<Run<'a>, Stop> {
        Ok(Run { machine: executable.start()?, steps: 0 })
    }

    /// `Err` if the run ends within this many more steps.
    #[cfg(feature = "native")]
    pub fn advance(&mut self, steps: u64, config: &Config, io: &mut Io<'_>) -> Result<(), Ending> {
        let granted = steps.min(config.limits.steps - self.steps);
        let mut budget = granted;
        let result = self.machine.run(io, &mut budget);
        self.steps += granted - budget;
        if result.is_ok() && self.steps < config.limits.steps {
            Ok(())
        } else {
            Err(self.ending(result))
        }
    }

    /// Runs to the end of the program, or of its steps.
    pub fn finish(
        mut self,
        executable: &dyn Executable,
        config: &Config,
        io: &mut Io<'_>,
        trace: Option<&mut dyn Write>,
    ) -> Ending {
        let mut budget = config.limits.steps - self.steps;
        let result = match trace {
            Some(trace) => run_traced(executable, &mut *self.machine, io, &mut budget, trace),
            None => self.machine.run(io, &mut budget),
        };
        self.steps = config.limits.steps - budget;
        self.ending(result)
    }

    /// A machine that has only paused has used up its steps.
    fn ending(&self, result: Result<(), Stop>) -> Ending {
        let stop = result.err().unwrap_or_else(|| Stop::step_limit(self.steps));
        let Stop::Fault(_) = stop else { return Ending::unplaced(stop, self.steps) };
        let operands = self.machine.operands(self.machine.fault_operands());
        Ending { stop, steps: self.steps, call_stack: self.machine.call_stack(), operands }
    }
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
        if let Err(error) = trace.write_all(format!("{}\n", line.trim_end()).as_bytes()) {
            return Err(crate::io::failure("write the trace", &error));
        }
        *budget -= 1;
        machine.run(io, &mut 1)?;
        io.flush()?;
    }
    Ok(())
}
