//! Tiered execution: a run starts in the interpreter, and moves to native code once it has run for
//! as long as compiling would take. So a short run never pays for compiling, and a long one loses
//! only a bounded amount of time to the interpreter.

use super::interpreted::Run;
use crate::config::{Config, Engine};
use crate::ending::Ending;
use crate::io::Io;
use crate::machine::Executable;
use crate::native::code::StackChecks;
use crate::native::lifted::{Liftable, Lifted};
use crate::native::runtime::Attempt;
use crate::stop::Stop;

/// What `auto` interprets before it lifts a program, so that a short run pays nothing.
const STEPS_BEFORE_LIFTING: u64 = 200_000;

/// The interpreter does about this many steps in the time that lifting one instruction takes.
const STEPS_PER_LIFTED_INSTRUCTION: u64 = 100;

/// Native code notices the step limit at its next loop or return, not at the very instruction.
/// A run up to this long is replayed to find that instruction; a longer one is not worth it.
const MAX_REPLAYED_STEPS: u64 = 5_000_000;

/// A program that reads more input than this is left to the interpreter, which need not keep it.
const MAX_RECORDED_BYTES: u64 = 256 << 20;

/// One attempt with both engines at hand. It may end by handing over to the interpreter alone.
pub(super) fn run(
    executable: &dyn Executable,
    liftable: &dyn Liftable,
    config: &Config,
    io: &mut Io<'_>,
) -> (Ending, Engine) {
    io.record(Some(config.limits.memory_bytes.min(MAX_RECORDED_BYTES)));
    let (lifted, compile_cost) = if config.engine == Engine::Native {
        (liftable.lift(StackChecks::Coarse), 0)
    } else {
        match warm_up(executable, liftable, config, io) {
            Ok(lifted) => {
                let compile_cost = lifted.compile_cost();
                (Some(lifted), compile_cost)
            }
            Err(ending) => return (ending, Engine::Interpreter),
        }
    };

    let mut attempt = restart_natively(lifted, config, io);
    // Only exact checks can place a stack overflow. For a short run the interpreter is quicker.
    if matches!(attempt, Attempt::NearOverflow(steps) if steps >= compile_cost) {
        attempt = restart_natively(liftable.lift(StackChecks::Exact), config, io);
    }
    let ending = match attempt {
        Attempt::Ended(ending) if !is_worth_replaying(&ending) => ending,
        _ => Ending::unplaced(Stop::HandOver, 0),
    };
    (ending, Engine::Native)
}

/// Runs a program from its start as native code, or hands over if it could not be lifted.
fn restart_natively(lifted: Option<Lifted<'_>>, config: &Config, io: &mut Io<'_>) -> Attempt {
    if let Err(stop) = io.rewind() {
        return Attempt::Ended(Ending::unplaced(stop, 0));
    }
    match lifted {
        Some(lifted) => lifted.run(io, config.limits.steps),
        None => Attempt::hand_over(),
    }
}

/// Whether the interpreter should find the very instruction at which the steps ran out.
fn is_worth_replaying(ending: &Ending) -> bool {
    ending.steps <= MAX_REPLAYED_STEPS && ending.stop == Stop::step_limit(ending.steps)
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
