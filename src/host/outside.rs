//! Runs a program on a VM that is not ours, such as a course's own.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::time::Instant;

use tempfile::TempDir;
use toolkit_pipeline::{Fault, OutsideVm, Program, Run};
use toolkit_sandbox::{End, Resource, Streams, run_script};
use toolkit_source::printable;
use toolkit_suites::files::with_slashes;
use toolkit_suites::shell::{Script, variable};
use toolkit_vms::FaultKind;

use crate::error::{Error, Result};

/// How much of the VM's own messages a fault quotes.
const QUOTED_LINES: usize = 5;

/// The profile's command, with its placeholders turned into variables.
pub fn script(command: &str) -> Result<Script, String> {
    Script::new(command, &["bytecode", "assembly"])
}

/// Hands the VM our own standard streams, or another input.
pub fn run_in_place(vm: &OutsideVm, program: &Program, input: Option<File>) -> Result<Run> {
    let folder = scratch_folder()?;
    let ours = Streams::ours().map_err(|cause| cannot_run(vm, &cause))?;
    let streams = Streams { input: input.unwrap_or(ours.input), ..ours };
    execute(vm, program, folder.path(), &streams, None)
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
            input: File::open(&input_file)?,
            output: File::create(&output_file)?,
            errors: File::create(&error_file)?,
        })
    };
    let streams = open_streams().map_err(|cause| Error::io("write", &input_file, &cause))?;
    let mut run = execute(vm, program, folder.path(), &streams, Some(&output_file))?;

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

/// Writes the program into `folder`, in the forms that the command asks for. Gives their variables.
fn provide(script: &Script, program: &Program, folder: &Path) -> Result<Vec<(String, String)>> {
    let (target, bytes) = program.bytecode()?;
    let mut variables = Vec::new();
    let mut write = |placeholder: &str, extension: &str, contents: &[u8]| {
        let path = folder.join("program").with_extension(extension);
        variables.push((variable(placeholder), with_slashes(&path)));
        fs::write(&path, contents).map_err(|cause| Error::io("write", &path, &cause))
    };
    if script.uses("bytecode") {
        write("bytecode", target.format().bytecode_extension, bytes)?;
    }
    if script.uses("assembly") {
        write("assembly", target.format().text_extension, program.assembly()?.as_bytes())?;
    }
    Ok(variables)
}

/// The VM is stopped once it passes its time or fills `output_file`.
fn execute(
    vm: &OutsideVm,
    program: &Program,
    folder: &Path,
    streams: &Streams,
    output_file: Option<&Path>,
) -> Result<Run> {
    let script = script(&vm.command).map_err(Error::usage)?;
    let variables = provide(&script, program, folder)?;
    let started = Instant::now();
    let output_limit = program.profile.config.limits.output_bytes;
    let exceeded = || {
        let written = output_file.and_then(|path| path.metadata().ok()).map(|file| file.len());
        if vm.timeout.is_some_and(|timeout| started.elapsed() > timeout) {
            Some(Resource::CpuTime)
        } else if written.is_some_and(|bytes| bytes > output_limit) {
            Some(Resource::Output)
        } else {
            None
        }
    };
    let end = run_script(&script.0, &variables, streams, exceeded);
    let result = match end.map_err(|cause| cannot_run(vm, &cause))? {
        End::Exited(126 | 127) => {
            return Err(cannot_run(vm, &io::Error::other("the shell finds no such program")));
        }
        End::Exited(status) => Ok(status as u8),
        End::Signalled(_) => Err(fault(FaultKind::Panic, "was killed by a signal")),
        End::Exhausted(Resource::Output) => {
            Err(fault(FaultKind::OutputLimit, "passed the output limit"))
        }
        End::Exhausted(_) => Err(fault(FaultKind::StepLimit, "passed its time limit")),
    };
    Ok(Run::new(result, &program.profile, 0, "outside"))
}

fn fault(kind: FaultKind, what_it_did: &str) -> Fault {
    Fault::new(kind, &format!("the outside VM {what_it_did}"), &[])
}

fn cannot_run(vm: &OutsideVm, cause: &io::Error) -> Error {
    Error::usage(format!("cannot run the VM command `{}`: {cause}", vm.command))
}
