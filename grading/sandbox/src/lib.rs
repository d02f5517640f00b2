//! Running commands within limits, and out of reach of what they must not see.
//!
//! A [`Sandbox`] is a second copy of our own program, the supervisor. It sets its layers up once
//! and then runs one command after another, so that a case costs no more than a fork.
//!
//! Where the host, and not the command, may be why a command failed, the result says so with a
//! [`Hindrance`]. What to make of that is the caller's business.
//!
//! | Modules | Job |
//! |---|---|
//! | `linux` | The supervisor that isolates |
//! | `portable` | The supervisor of other systems, which only limits time and output |
//! | `launch`, `os` | What that one needs of Unix and of Windows |

#![deny(missing_docs)]

pub mod signals;

mod job;
mod launch;
#[cfg_attr(not(target_os = "linux"), path = "no_linux.rs")]
mod linux;
mod message;
mod os;
mod portable;
mod setup;
mod system;
mod tools;

use std::io::{self, BufReader};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

pub use job::{Budget, End, Finished, Hindrance, Job, LowLimit, Resource};
pub use launch::Streams;
use linux::MountPoints;
pub use linux::{
    closed_to_others, is_root, landlock_version, low_limits, open_files_limit, processes_limit,
    usable_memory, visible_paths,
};
pub use os::run_script;
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use setup::{Layer, Mount, Setup, USER_NAME};
pub use system::{FORCED_HOST, System};
pub use tools::{find_program, search_path, toolchain_variables};

/// The first argument that makes our program Linux's supervisor.
pub const SUPERVISOR_ARGUMENT: &str = "--supervise-sandbox";
/// And that of the other systems. It is not told by the environment, which in a container is the
/// student's to set.
const PORTABLE_ARGUMENT: &str = "--supervise-without-isolation";

/// Never returns if this process was started as a supervisor.
///
/// Call it before any thread starts: the kernel gives namespaces to lone threads only.
pub fn supervise_if_asked() {
    // The only way out is the caller closing its pipes, and then nobody is left to tell.
    let _ = match std::env::args_os().nth(1) {
        Some(argument) if argument == SUPERVISOR_ARGUMENT => linux::serve(),
        Some(argument) if argument == PORTABLE_ARGUMENT => portable::serve(),
        _ => return,
    };
    std::process::exit(0);
}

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
        if System::here().isolates() {
            command.arg(SUPERVISOR_ARGUMENT).env_clear();
        } else {
            command.arg(PORTABLE_ARGUMENT);
        }
        Sandbox::start_by(command, setup)
    }

    /// Starts a supervisor by a command that leads to one, such as `podman run`.
    pub fn start_by(command: Command, setup: &Setup) -> io::Result<Sandbox> {
        Sandbox::spawn(command, setup.clone())
            .map_err(|cause| io::Error::other(format!("cannot start a sandbox: {cause}")))
    }

    fn spawn(mut command: Command, mut setup: Setup) -> io::Result<Sandbox> {
        let mut mount_points = None;
        if setup.layers.contains(&Layer::Namespaces) {
            let made = mount_points.insert(MountPoints::make(&setup.root, &setup.mounts)?);
            setup.mounts = made.mounts.clone();
        }
        // In a group of its own it survives Ctrl-C for long enough to end its command. On Windows,
        // its job object does that.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut supervisor = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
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
