//! The supervisor's side: it starts each command, watches it, and clears up after it.

use std::fs::File;
use std::io::{self, BufReader, Seek, Write};
use std::os::fd::AsFd;

use rustix::fs::{MemfdFlags, memfd_create};
use rustix::process::Pid;

use super::confine::Confinement;
use super::stream::Stream;
use super::watch::Watch;
use super::{host, limits, processes};
use crate::job::KEPT_ERROR_BYTES;
use crate::{End, Finished, Hindrance, Job, LowLimit, Setup, message};

/// Runs the commands that come on standard input, until that is closed.
pub fn serve() -> io::Result<()> {
    processes::close_inherited_descriptors();
    let mut requests = BufReader::new(io::stdin());
    let replies = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let setup: Setup = message::receive(&mut requests)?;
    let confinement = match Confinement::prepare(&setup) {
        Ok(confinement) => confinement,
        Err(cause) => return message::send_refusal(&replies, &cause),
    };
    message::send_layers(&replies, &confinement.layers)?;
    loop {
        let job: Job = message::receive(&mut requests)?;
        let stdin = message::receive_bytes(&mut requests)?;
        message::send_result(&replies, run(&job, &stdin, &setup, &confinement))?;
    }
}

fn run(job: &Job, stdin: &[u8], setup: &Setup, confinement: &Confinement) -> io::Result<Finished> {
    let mut input = File::from(memfd_create("stdin", MemfdFlags::CLOEXEC)?);
    input.write_all(stdin)?;
    input.rewind()?;
    let (stdout, stdout_end) = Stream::open(job.budget.output_bytes as usize, 0)?;
    let (stderr, stderr_end) = Stream::open(KEPT_ERROR_BYTES, KEPT_ERROR_BYTES)?;
    let low_limits = limits::low_limits(&job.budget);
    let kills_before = host::out_of_memory_kills();

    let child =
        confinement.command(job)?.stdin(input).stdout(stdout_end).stderr(stderr_end).spawn()?;
    let watch = Watch::new(&job.budget, setup, confinement, stdout, stderr);
    let mut finished = watch.until_end_of(Pid::from_child(&child))?;
    if finished.end != End::Exited(0) && finished.hindrance.is_none() {
        finished.hindrance = hindrance_of_failure(&finished, &low_limits, kills_before);
    }
    Ok(finished)
}

fn hindrance_of_failure(
    finished: &Finished,
    low_limits: &[LowLimit],
    kills_before: u64,
) -> Option<Hindrance> {
    // A driver such as `make` or `gcc` outlives its child, and tells how that died.
    let said = String::from_utf8_lossy(&finished.stderr);
    let signal = finished.end.signal();
    let was_killed = signal == Some(libc::SIGKILL) || said.contains("Killed");
    if was_killed && host::out_of_memory_kills() > kills_before {
        return Some(Hindrance::OutOfMemory);
    }
    let has_crashed = signal.is_some() || said.contains("Segmentation fault");
    let low = low_limits.iter().find(|&&low| low != limits::STACK || has_crashed)?;
    Some(Hindrance::LowLimit(*low))
}
