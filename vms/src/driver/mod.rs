//! Running a program to its end, on whichever engine suits it.
//!
//! Runs are deterministic, so a change of engine is a restart: the input is replayed from a record,
//! and the output that was already written is skipped.

mod interpreted;
#[cfg(feature = "native")]
mod tiered;

use std::io::Write;

use crate::config::{Config, Engine};
use crate::ending::Ending;
use crate::fault::Fault;
use crate::io::Io;
use crate::machine::Executable;
use crate::stop::Stop;
use interpreted::Run;

/// How a whole run went. Its output has gone to the writer that the caller gave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The exit status, or what cut the run short.
    pub result: Result<u8, Fault>,
    /// Instructions executed, a faulting one included.
    pub steps: u64,
    /// The engine that finished the run; never `Auto`.
    pub engine: Engine,
}

pub(crate) fn run(
    executable: &dyn Executable,
    config: &Config,
    io: &mut Io<'_>,
    trace: Option<&mut dyn Write>,
) -> Outcome {
    let (mut ending, engine) = run_on_best_engine(executable, config, io, trace);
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

fn run_on_best_engine(
    executable: &dyn Executable,
    config: &Config,
    io: &mut Io<'_>,
    trace: Option<&mut dyn Write>,
) -> (Ending, Engine) {
    #[cfg(feature = "native")]
    if config.engine != Engine::Interpreter
        && trace.is_none()
        && let Some(liftable) = executable.liftable()
    {
        let (ending, engine) = tiered::run(executable, liftable, config, io);
        if ending.stop != Stop::HandOver {
            return (ending, engine);
        }
    }
    io.record(None);
    let ending = match io.rewind().and_then(|()| Run::start(executable)) {
        Ok(run) => run.finish(executable, config, io, trace),
        Err(stop) => Ending::unplaced(stop, 0),
    };
    (ending, Engine::Interpreter)
}
