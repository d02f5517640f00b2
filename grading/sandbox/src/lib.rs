//! Running commands within limits, and out of reach of what they must not see.
//!
//! A [`Sandbox`] is a second copy of our own program, the supervisor. It sets its layers up once
//! and then runs one command after another, so that a case costs no more than a fork.
//!
//! Where the host, and not the command, may be why a command failed, the result says so with a
//! [`Hindrance`]. What to make of that is the caller's business.

#![deny(missing_docs)]

mod confine;
mod disk;
mod host;
mod job;
mod limits;
mod message;
mod mount_points;
mod namespaces;
mod processes;
mod refusals;
mod setup;
mod stream;
mod supervisor;
mod view;
mod watch;

use std::io::{self, BufReader};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

pub use host::{landlock_version, usable_memory};
pub use job::{Budget, End, Finished, Hindrance, Job, LowLimit, Resource};
pub use limits::{low_limits, open_files_limit};
use mount_points::MountPoints;
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use setup::{Layer, Mount, Setup, USER_NAME};
pub use supervisor::{SUPERVISOR_ARGUMENT, supervise_if_asked};
pub use view::{closed_to_others, search_path, toolchain_variables, visible_paths};

/// A running supervisor, which ends when this is dropped.
pub struct Sandbox {
    supervisor: Child,
    replies: BufReader<ChildStdout>,
    /// The layers that the kernel really enforces.
    pub layers: Vec<Layer>,
    /// Dropped after the supervisor has ended.
    _mount_points: Option<MountPoints>,
}

impl Sandbox {
    /// Starts `program` as the supervisor. Its `main` must call [`supervise_if_asked`] first thing.
    pub fn start(program: &Path, setup: &Setup) -> io::Result<Sandbox> {
        let mut command = Command::new(program);
        command.arg(SUPERVISOR_ARGUMENT).env_clear();
        Sandbox::start_by(command, setup)
    }

    /// Starts a supervisor by a command that leads to one, such as `podman run`.
    pub fn start_by(command: Command, setup: &Setup) -> io::Result<Sandbox> {
        Sandbox::spawn(command, setup.clone())
            .map_err(|cause| io::Error::other(format!("cannot start a sandbox: {cause}")))
    }

    fn spawn(mut command: Command, mut setup: Setup) -> io::Result<Sandbox> {
        let mut mount_points = None;
        if setup.has(Layer::Namespaces) {
            let made = mount_points.insert(MountPoints::make(&setup.root, &setup.mounts)?);
            setup.mounts = made.mounts.clone();
        }
        // In a group of its own it survives Ctrl-C for long enough to end its command.
        let mut supervisor =
            command.process_group(0).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let replies = BufReader::new(supervisor.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        let mut sandbox =
            Sandbox { supervisor, replies, layers: Vec::new(), _mount_points: mount_points };
        sandbox.layers = sandbox.ask(&setup, &[])?;
        Ok(sandbox)
    }

    /// Runs one command. When this returns, no process that it started is left.
    pub fn run(&mut self, job: &Job, stdin: &[u8]) -> io::Result<Finished> {
        let mut run = || {
            let mut finished: Finished = self.ask(job, &[stdin])?;
            finished.stdout = message::receive_bytes(&mut self.replies)?;
            finished.stderr = message::receive_bytes(&mut self.replies)?;
            Ok(finished)
        };
        run().map_err(|cause: io::Error| {
            io::Error::other(format!("cannot run {}: {cause}", job.words[0]))
        })
    }

    fn ask<R: DeserializeOwned>(
        &mut self,
        request: &impl Serialize,
        attachments: &[&[u8]],
    ) -> io::Result<R> {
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
