//! A whole run. It goes in slices, so that the page has its output and steps if it is stopped.

use std::io::Write;

use serde::Serialize;
use toolkit_pipeline::debug::Replay;
use toolkit_pipeline::{Program, Result, Run};
use toolkit_vms::{Engine, Fault, Io};

/// Some hundredths of a second.
const SLICE_STEPS: u64 = 1 << 23;

#[derive(Serialize)]
pub struct Ending {
    /// As `--stats` writes it.
    outcome: &'static str,
    status: u8,
    steps: u64,
    /// The fault as the command prints it; empty if there was none.
    report: String,
}

impl Ending {
    fn new(run: &Run) -> Ending {
        let Run { status, steps, .. } = *run;
        Ending { outcome: run.outcome().name(), status, steps, report: run.report().to_owned() }
    }

    pub fn on_vm(program: &Program, result: Result<u8, Fault>, steps: u64) -> Ending {
        let result = result.map_err(|fault| program.explain(&fault));
        Ending::new(&Run::new(result, &program.profile, steps, Engine::Interpreter.name()))
    }
}

pub fn run(
    program: &Program,
    mut input: &[u8],
    output: &mut (dyn Write + Send),
    progress: &mut dyn FnMut(u64),
) -> Result<Ending> {
    // The IR's evaluator cannot pause.
    if program.bytes().is_none() {
        return Ok(Ending::new(&program.run(&mut input, output, None)?));
    }
    let executable = program.load()?;
    let limits = &program.profile.config.limits;
    let io = Io::new(&mut input, output, limits);
    let mut replay = match Replay::new(&*executable, io, limits.steps) {
        Ok(replay) => replay,
        Err(fault) => return Ok(Ending::on_vm(program, Err(*fault), 0)),
    };
    loop {
        replay.advance(SLICE_STEPS);
        replay.flush();
        if let Some(result) = replay.ending() {
            return Ok(Ending::on_vm(program, result, replay.steps()));
        }
        progress(replay.steps());
    }
}
