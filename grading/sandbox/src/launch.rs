//! What `os` is given to start a command with no isolation, and what it tells of it.

use std::fs::File;
use std::io;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::End;

/// The standard streams of a command.
pub struct Streams {
    /// What it reads.
    pub input: File,
    /// Where it prints.
    pub output: File,
    /// Where it complains.
    pub errors: File,
}

impl Streams {
    /// The streams of this process.
    pub fn ours() -> io::Result<Streams> {
        Ok(Streams {
            input: as_file(io::stdin())?,
            output: as_file(io::stdout())?,
            errors: as_file(io::stderr())?,
        })
    }

    pub(crate) fn give_to(&self, command: &mut Command) -> io::Result<()> {
        command.stdin(self.input.try_clone()?);
        command.stdout(self.output.try_clone()?);
        command.stderr(self.errors.try_clone()?);
        Ok(())
    }
}

#[cfg(unix)]
fn as_file(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

#[cfg(windows)]
fn as_file(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

/// What a command's processes are doing.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub cpu_seconds: f64,
    /// Whether one is known to be running, or waiting for a core or the disk.
    pub is_busy: bool,
}

/// Is called again and again while a command runs, and ends it by giving an end. It gets a way to
/// measure the command, which is slow.
pub type Look<'a> = dyn FnMut(&dyn Fn() -> Usage) -> Option<End> + 'a;

/// How a command and all that it started have ended.
pub struct Ended {
    pub end: End,
    pub cpu_seconds: f64,
    /// Whether it may have crashed only for want of the stack that Linux would give.
    pub may_lack_stack: bool,
}

/// Asks until there is an answer: often at first, so that a short command is not kept waiting.
pub fn poll<T>(mut ask: impl FnMut() -> io::Result<Option<T>>) -> io::Result<T> {
    let started = Instant::now();
    loop {
        if let Some(answer) = ask()? {
            return Ok(answer);
        }
        std::thread::sleep((started.elapsed() / 10).min(Duration::from_millis(20)));
    }
}
