//! Running commands within limits, and out of reach of what they must not see.
//!
//! A [`Sandbox`] is a second copy of our own program, the supervisor. It sets its layers up once
//! and then runs one command after another, so that a case costs no more than a fork.

mod confine;
mod message;
mod namespaces;
mod processes;
mod supervisor;
mod view;

use std::io::{self, BufReader};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde::{Deserialize, Serialize};
pub use supervisor::supervise_if_asked;
pub use view::{search_path, visible_paths};

/// A means of isolation. Limits, a clean environment, a new session and a subreaper always apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Layer {
    /// Mount, PID, network and IPC namespaces: nothing else exists.
    Namespaces,
    /// The kernel refuses other files, and on newer kernels TCP and signals.
    Landlock,
    /// No sockets; stands in for the network namespace.
    Seccomp,
    /// A user of its own, when started by root.
    User,
}

impl Layer {
    pub const ALL: [Layer; 4] = [Layer::Namespaces, Layer::Landlock, Layer::Seccomp, Layer::User];
}

/// What a sandbox's commands may reach. The default confines nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Setup {
    pub layers: Vec<Layer>,
    pub readable: Vec<PathBuf>,
    pub writable: Vec<PathBuf>,
    /// An empty folder on which the namespaces' file system is put together.
    pub mount_point: PathBuf,
}

/// What one command, with all its descendants, may use.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Budget {
    pub cpu_seconds: f64,
    pub memory_bytes: u64,
    /// For each of standard output and standard error.
    pub output_bytes: u64,
    pub disk_bytes: u64,
    /// Threads count too.
    pub processes: u64,
}

impl Budget {
    /// A backstop for a program that sleeps, loose enough for a busy machine.
    pub fn wall_seconds(&self) -> f64 {
        3.0 * self.cpu_seconds + 1.0
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    /// The program and its arguments.
    pub words: Vec<String>,
    pub folder: PathBuf,
    /// The whole environment.
    pub environment: Vec<(String, String)>,
    pub budget: Budget,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Resource {
    CpuTime,
    WallTime,
    Memory,
    Processes,
    Output,
    Disk,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum End {
    Exited(i32),
    Signalled(i32),
    Exhausted(Resource),
}

#[derive(Clone, Debug)]
pub struct Finished {
    pub end: End,
    pub stdout: Vec<u8>,
    /// Only its start and its end, if it was long.
    pub stderr: Vec<u8>,
}

pub struct Sandbox {
    supervisor: Child,
    replies: BufReader<ChildStdout>,
    /// The layers that the kernel really enforces.
    pub layers: Vec<Layer>,
}

impl Sandbox {
    /// `program` must call [`supervise_if_asked`] first thing.
    pub fn start(program: &Path, setup: &Setup) -> io::Result<Sandbox> {
        let start = || {
            // In a group of its own it survives Ctrl-C for long enough to end its command.
            let mut supervisor = Command::new(program)
                .arg(supervisor::ARGUMENT)
                .env_clear()
                .process_group(0)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()?;
            let replies = supervisor.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
            let mut sandbox =
                Sandbox { supervisor, replies: BufReader::new(replies), layers: vec![] };
            sandbox.layers = sandbox.ask(setup, &[])?;
            Ok(sandbox)
        };
        start().map_err(|cause: io::Error| {
            io::Error::other(format!("cannot start a sandbox: {cause}"))
        })
    }

    /// When this returns, no process that the command started is left.
    pub fn run(&mut self, job: &Job, stdin: &[u8]) -> io::Result<Finished> {
        let mut run = || {
            let end = self.ask(job, &[stdin])?;
            let stdout = message::receive_bytes(&mut self.replies)?;
            Ok(Finished { end, stdout, stderr: message::receive_bytes(&mut self.replies)? })
        };
        run().map_err(|cause: io::Error| {
            io::Error::other(format!("cannot run {}: {cause}", job.words[0]))
        })
    }

    fn ask<R>(&mut self, request: &impl Serialize, attachments: &[&[u8]]) -> io::Result<R>
    where
        R: serde::de::DeserializeOwned,
    {
        let requests = self.supervisor.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
        message::send(requests, request, attachments)?;
        message::receive::<Result<R, String>>(&mut self.replies)?.map_err(io::Error::other)
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        // Waiting closes the supervisor's input, which is its sign to leave.
        let _ = self.supervisor.wait();
    }
}
