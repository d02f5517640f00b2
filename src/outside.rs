//! Runs a program on a VM that is not ours, such as a course's own.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use toolkit_suites::shell::{Script, variable};
use toolkit_vms::FaultKind;

use crate::error::{Error, Result};
use crate::program::Program;
use crate::run::{Fault, Run};

/// How much of the VM's own messages a fault quotes.
const QUOTED_LINES: usize = 5;

#[derive(Clone, Debug)]
pub struct OutsideVm {
    /// For `sh`, with `{bytecode}` or `{assembly}` for the file.
    pub command: String,
    pub script: Script,
    pub timeout: Option<Duration>,
}

/// Hands the VM our own standard streams.
pub fn run_in_place(vm: &OutsideVm, program: &Program, input: Stdio) -> Result<Run> {
    run(vm, program, &scratch()?, [input, Stdio::inherit(), Stdio::inherit()], None)
}

/// Passes the streams through files, so that neither side waits for the other.
pub fn run_with_streams(
    vm: &OutsideVm,
    program: &Program,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> Result<Run> {
    let folder = scratch()?;
    let [given, written, said] = ["in", "out", "err"].map(|name| folder.path().join(name));
    let open = || {
        io::copy(input, &mut File::create(&given)?)?;
        Ok([File::open(&given)?, File::create(&written)?, File::create(&said)?].map(Stdio::from))
    };
    let streams = { open }().map_err(|cause| Error::io("write", &given, &cause))?;
    let mut ended = run(vm, program, &folder, streams, Some(&written))?;
    let limit = program.profile.config.limits.output_bytes;
    let copied = File::open(&written).and_then(|file| io::copy(&mut file.take(limit), output));
    copied.map_err(|cause| Error::io("write", "the output", &cause))?;
    let said = String::from_utf8_lossy(&fs::read(&said).unwrap_or_default()).into_owned();
    if ended.status != 0 && ended.fault.is_none() && !said.is_empty() {
        let lines = said
            .lines()
            .take(QUOTED_LINES)
            .map(|line| toolkit_source::printable(line).into_owned());
        ended.fault = Some(Fault::new(FaultKind::Panic, "the outside VM failed", lines));
    }
    Ok(ended)
}

fn scratch() -> Result<tempfile::TempDir> {
    tempfile::tempdir().map_err(|cause| Error::io("write", std::env::temp_dir(), &cause))
}

fn run(
    vm: &OutsideVm,
    program: &Program,
    folder: &tempfile::TempDir,
    [input, output, errors]: [Stdio; 3],
    written: Option<&Path>,
) -> Result<Run> {
    let (machine, bytes) = program.on_machine()?;
    let format = machine.vm.format;
    let mut command = Command::new("sh");
    for (placeholder, extension) in
        [("bytecode", format.bytecode_extension), ("assembly", format.text_extension)]
    {
        if vm.command.contains(&format!("{{{placeholder}}}")) {
            let path = folder.path().join("program").with_extension(extension);
            let contents = if placeholder == "assembly" {
                program.assembly()?.into_bytes()
            } else {
                bytes.to_vec()
            };
            fs::write(&path, contents).map_err(|cause| Error::io("write", &path, &cause))?;
            command.env(variable(placeholder), path);
        }
    }
    let failed =
        |cause| Error::usage(format!("cannot run the VM command `{}`: {cause}", vm.command));
    let mut child = command
        .arg("-c")
        .arg(&vm.script.0)
        .stdin(input)
        .stdout(output)
        .stderr(errors)
        .spawn()
        .map_err(failed)?;
    let (started, limit) = (Instant::now(), program.profile.config.limits.output_bytes);
    let result = loop {
        let exceeded = match child.try_wait().map_err(failed)?.map(|status| status.code()) {
            Some(Some(126 | 127)) => {
                return Err(failed(io::Error::other("the shell finds no such program")));
            }
            Some(Some(code)) => break Ok(code as u8),
            Some(None) => {
                break Err(Fault::new(
                    FaultKind::Panic,
                    "the outside VM was killed by a signal",
                    [],
                ));
            }
            None if vm.timeout.is_some_and(|timeout| started.elapsed() > timeout) => {
                Fault::new(FaultKind::StepLimit, "the outside VM passed its time limit", [])
            }
            None if written
                .and_then(|path| path.metadata().ok())
                .is_some_and(|file| file.len() > limit) =>
            {
                Fault::new(FaultKind::OutputLimit, "the outside VM passed the output limit", [])
            }
            None => {
                thread::sleep((started.elapsed() / 10).min(Duration::from_millis(20)));
                continue;
            }
        };
        child.kill().and_then(|()| child.wait()).map_err(failed)?;
        break Err(exceeded);
    };
    Ok(program.ended(result, 0, "outside"))
}
