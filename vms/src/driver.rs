//! Running a program to its end, on whichever engine suits it.
//!
//! Runs are deterministic, so a change of engine is a restart: the input is replayed from a record,
//! and the output that was already written is skipped.

use std::io::Write;

use toolkit_formats::CodeAddress;
use toolkit_source::printable;

use crate::native::{Attempt, Liftable, Lifted, StackChecks};
use crate::{Config, Engine, Executable, Fault, Io, Machine, Stop};

/// What `auto` interprets before it lifts a program, so that a short run pays nothing.
const STEPS_BEFORE_LIFTING: u64 = 200_000;
const STEPS_PER_LIFTED_INSTRUCTION: u64 = 100;

/// Native code notices the step limit at its next loop or return, not at the very instruction.
/// A run up to this long is replayed to find that instruction; a longer one is not worth it.
const MAX_REPLAYED_STEPS: u64 = 5_000_000;

/// A program that reads more input than this is left to the interpreter, which need not keep it.
const MAX_RECORDED_BYTES: u64 = 256 << 20;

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
}

pub(crate) fn run(
    executable: &dyn Executable,
    config: &Config,
    io: &mut Io<'_>,
    trace: Option<&mut dyn Write>,
) -> Outcome {
    let attempt = match (executable.liftable(), config.engine, &trace) {
        (Some(liftable), Engine::Auto | Engine::Native, None) => {
            io.record(Some(config.limits.memory_bytes.min(MAX_RECORDED_BYTES)));
            Some(run_fast(executable, liftable, config, io))
        }
        _ => None,
    };
    let (mut ending, engine) =
        attempt.filter(|(ending, _)| ending.stop != Stop::HandOver).unwrap_or_else(|| {
            io.record(None);
            let run = io.rewind().and_then(|()| Run::start(executable));
            let ending = run.map_or_else(
                |stop| Ending::unplaced(stop, 0),
                |run| run.finish(executable, config, io, trace),
            );
            (ending, Engine::Interpreter)
        });
    if let Err(stop) = io.flush() {
        ending = Ending::unplaced(stop, ending.steps);
    }
    let result = match ending.stop {
        Stop::Exit(status) => Ok(status),
        Stop::Fault(cause) => {
            Err(Fault::new(*cause, &ending.call_stack, ending.operands, executable))
        }
        Stop::HandOver => unreachable!("the last attempt records nothing, so it never hands over"),
    };
    Outcome { result, steps: ending.steps, engine }
}

/// One attempt with both engines at hand. It may end by handing over to the interpreter alone.
fn run_fast(
    executable: &dyn Executable,
    liftable: &dyn Liftable,
    config: &Config,
    io: &mut Io<'_>,
) -> (Ending, Engine) {
    let lifted = match config.engine {
        Engine::Native => liftable.lift(StackChecks::Coarse),
        _ => match warm_up(executable, liftable, config, io) {
            Ok(lifted) => Some(lifted),
            Err(ending) => return (ending, Engine::Interpreter),
        },
    };
    let compile_cost =
        lifted.as_ref().filter(|_| config.engine == Engine::Auto).map_or(0, Lifted::compile_cost);
    let mut attempt = |lifted: Option<Lifted<'_>>| match (io.rewind(), lifted) {
        (Ok(()), Some(lifted)) => lifted.run(io, config.limits.steps),
        (result, _) => Attempt::Ended(Ending::unplaced(result.err().unwrap_or(Stop::HandOver), 0)),
    };
    let mut result = attempt(lifted);
    if matches!(result, Attempt::NearOverflow(steps) if steps >= compile_cost) {
        result = attempt(liftable.lift(StackChecks::Exact));
    }
    let ending = match result {
        Attempt::Ended(ending)
            if ending.steps > MAX_REPLAYED_STEPS
                || ending.stop != Stop::step_limit(ending.steps) =>
        {
            ending
        }
        _ => Ending::unplaced(Stop::HandOver, 0),
    };
    (ending, Engine::Native)
}

/// Interprets until the run has paid for lifting, and then for compiling. `Err` if it ends first.
fn warm_up<'a>(
    executable: &dyn Executable,
    liftable: &'a dyn Liftable,
    config: &Config,
    io: &mut Io<'_>,
) -> Result<Lifted<'a>, Ending> {
    let mut run = Run::start(executable).map_err(|stop| Ending::unplaced(stop, 0))?;
    run.advance(
        STEPS_BEFORE_LIFTING + STEPS_PER_LIFTED_INSTRUCTION * liftable.size() as u64,
        config,
        io,
    )?;
    let Some(lifted) = liftable.lift(StackChecks::Coarse) else {
        io.record(None);
        return Err(run.finish(executable, config, io, None));
    };
    run.advance(lifted.compile_cost(), config, io)?;
    Ok(lifted)
}

/// A run in the interpreter.
struct Run<'a> {
    machine: Box<dyn Machine + 'a>,
    steps: u64,
}

impl<'a> Run<'a> {
    fn start(executable: &'a dyn Executable) -> Result<Run<'a>, Stop> {
        Ok(Run { machine: executable.start()?, steps: 0 })
    }

    /// `Err` if the run ends within this many more steps.
    fn advance(&mut self, steps: u64, config: &Config, io: &mut Io<'_>) -> Result<(), Ending> {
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

    fn finish(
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
        (trace.write_all(format!("{}\n", line.trim_end()).as_bytes()))
            .map_err(|error| crate::io::failure("write the trace", &error))?;
        *budget -= 1;
        machine.run(io, &mut 1)?;
        io.flush()?;
    }
    Ok(())
}
