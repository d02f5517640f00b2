//! Runs a program on a VM that is not ours, such as a course's own.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;
use toolkit_pipeline::{Fault, OutsideVm, Program, Run};
use toolkit_source::printable;
use toolkit_suites::shell::{Script, variable};
use toolkit_vms::FaultKind;

use crate::error::{Error, Result};

/// How much of the VM's own messages a fault quotes.
const QUOTED_LINES: usize = 5;

struct Streams {
    input: Stdio,
    output: Stdio,
    errors: Stdio,
}

/// The profile's command, with its placeholders turned into variables.
pub fn script(command: &str) -> Result<Script, String> {
    Script::new(command, &["bytecode", "assembly"])
}

/// Hands the VM our own standard streams.
pub fn run_in_place(vm: &OutsideVm, program: &Program, input: Stdio) -> Result<Run> {
    let folder = scratch_folder()?;
    let streams = Streams { input, output: Stdio::inherit(), errors: Stdio::inherit() };
    let child = start(vm, program, folder.path(), streams)?;
    wait(child, vm, program, None)
}

/// Passes the streams through files, so that neither side waits for the other.
pub fn run_with_streams(
    vm: &OutsideVm,
    program: &Program,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> Result<Run> {
    let folder = scratch_folder()?;
    let [input_file, output_file, error_file] =
        ["in", "out", "err"].map(|name| folder.path().join(name));
    let mut open_streams = || {
        io::copy(input, &mut File::create(&input_file)?)?;
        Ok(Streams {
            input: File::open(&input_file)?.into(),
            output: File::create(&output_file)?.into(),
            errors: File::create(&error_file)?.into(),
        })
    };
    let streams = open_streams().map_err(|cause| Error::io("write", &input_file, &cause))?;
    let child = start(vm, program, folder.path(), streams)?;
    let mut run = wait(child, vm, program, Some(&output_file))?;

    let limit = program.profile.config.limits.output_bytes;
    File::open(&output_file)
        .and_then(|file| io::copy(&mut file.take(limit), output))
        .map_err(|cause| Error::io("write", "the output", &cause))?;
    // A status alone could be the program's own. With a complaint, it is the VM's.
    let complaint = fs::read(&error_file).unwrap_or_default();
    if run.status != 0 && run.fault.is_none() && !complaint.is_empty() {
        let mut quoted = Vec::new();
        for line in String::from_utf8_lossy(&complaint).lines().take(QUOTED_LINES) {
            quoted.push(printable(line).into_owned());
        }
        run.fault = Some(Fault::new(FaultKind::Panic, "the outside VM failed", &quoted));
    }
    Ok(run)
}

fn scratch_folder() -> Result<TempDir> {
    tempfile::tempdir().map_err(|cause| Error::io("write", std::env::temp_dir(), &cause))
}

/// Writes the program into `folder`, in the forms that the command asks for, and starts the command.
fn start(vm: &OutsideVm, program: &Program, folder: &Path, streams: Streams) -> Result<Child> {
    let (target, bytes) = program.bytecode()?;
    let script = script(&vm.command).map_err(Error::usage)?;
    let mut command = Command::new("sh");
    let mut provide = |placeholder: &str, extension: &str, contents: &[u8]| {
        let path = folder.join("program").with_extension(extension);
        command.env(variable(placeholder), &path);
        fs::write(&path, contents).map_err(|cause| Error::io("write", &path, &cause))
    };
    if script.uses("bytecode") {
        provide("bytecode", target.format().bytecode_extension, bytes)?;
    }
    if script.uses("assembly") {
        provide("assembly", target.format().text_extension, program.assembly()?.as_bytes())?;
    }
    command.arg("-c").arg(&script.0);
    command.stdin(streams.input).stdout(streams.output).stderr(streams.errors);
    command.spawn().map_err(|cause| cannot_run(vm, &cause))
}

/// Polls, since the VM must be stopped once it passes its time or fills `output_file`.
fn wait(
    mut child: Child,
    vm: &OutsideVm,
    program: &Program,
    output_file: Option<&Path>,
) -> Result<Run> {
    let started = Instant::now();
    let output_limit = program.profile.config.limits.output_bytes;
    let result = loop {
        if let Some(status) = child.try_wait().map_err(|cause| cannot_run(vm, &cause))? {
            break match status.code() {
                Some(126 | 127) => {
                    let cause = io::Error::other("the shell finds no such program");
                    return Err(cannot_run(vm, &cause));
                }
                Some(code) => Ok(code as u8),
                None => Err(fault(FaultKind::Panic, "was killed by a signal")),
            };
        }
        let written = output_file.and_then(|path| path.metadata().ok()).map(|file| file.len());
        let exceeded = if vm.timeout.is_some_and(|timeout| started.elapsed() > timeout) {
            fault(FaultKind::StepLimit, "passed its time limit")
        } else if written.is_some_and(|bytes| bytes > output_limit) {
            fault(FaultKind::OutputLimit, "passed the output limit")
        } else {
            thread::sleep((started.elapsed() / 10).min(Duration::from_millis(20)));
            continue;
        };
        child.kill().and_then(|()| child.wait()).map_err(|cause| cannot_run(vm, &cause))?;
        break Err(exceeded);
    };
    Ok(Run::new(result, &program.profile, 0, "outside"))
}

fn fault(kind: FaultKind, what_it_did: &str) -> Fault {
    Fault::new(kind, &format!("the outside VM {what_it_did}"), &[])
}

fn cannot_run(vm: &OutsideVm, cause: &io::Error) -> Error {
    Error::usage(format!("cannot run the VM command `{}`: {cause}", vm.command))
}
