//! One command, and what became of it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// How much of the start of standard error is kept, and how much of its end.
pub const KEPT_ERROR_BYTES: usize = 16 << 10;

/// A command to run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    /// The program and its arguments.
    pub words: Vec<String>,
    /// Where it starts, as it sees that folder.
    pub folder: PathBuf,
    /// On Linux the whole environment, and elsewhere what is laid over our own. Of two variables
    /// with one name, the later counts.
    pub environment: Vec<(String, String)>,
    /// What it may use.
    pub budget: Budget,
}

/// What one command, with all its descendants, may use.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Budget {
    /// Summed over all cores.
    pub cpu_seconds: f64,
    /// Resident memory. A page that processes share counts once.
    pub memory_bytes: u64,
    /// For the main thread of each process.
    pub stack_bytes: u64,
    /// For each of standard output and standard error.
    pub output_bytes: u64,
    /// For all its writable folders together.
    pub disk_bytes: u64,
    /// Threads count too.
    pub processes: u64,
}

impl Budget {
    /// How long it may sleep. Waiting for a core or the disk is not sleep, so load changes nothing.
    pub fn sleep_seconds(&self) -> f64 {
        3.0 * self.cpu_seconds + 1.0
    }

    /// After this long, a command that is still within its budget is taken to be stuck behind other
    /// work.
    pub(crate) fn overload_seconds(&self) -> f64 {
        30.0 * self.sleep_seconds()
    }
}

/// A part of a [`Budget`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Resource {
    /// Seconds on a core.
    CpuTime,
    /// Seconds of waiting, with no core in use.
    Sleep,
    /// Resident bytes, over all its processes.
    Memory,
    /// Processes and threads at once.
    Processes,
    /// Bytes on its standard streams.
    Output,
    /// Bytes in its files.
    Disk,
}

/// How a command ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum End {
    /// By itself, with this status.
    Exited(i32),
    /// By this signal, which was not ours.
    Signalled(i32),
    /// It went over its budget.
    Exhausted(Resource),
}

impl End {
    /// The signal that ended it, or ended the last command of the shell that it is.
    pub fn signal(self) -> Option<i32> {
        // A shell reports death by signal N as 128 + N.
        match self {
            End::Signalled(signal) => Some(signal),
            End::Exited(status @ 129..160) => Some(status - 128),
            _ => None,
        }
    }
}

/// Something that this host did to a command, and that a better host would not have done.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Hindrance {
    /// With no namespaces, it could not have this folder to write in.
    Closed(String),
    /// Landlock's first version refused to move or link a file into another folder.
    Rename,
    /// The kernel killed a process, since the machine had run out of memory.
    OutOfMemory,
    /// It got so little of the machine that we gave up on it.
    Overload,
    /// The shell that started us had set this limit below the budget, for good.
    LowLimit(LowLimit),
    /// It crashed on a system that cannot give it the stack of its budget.
    SmallStack,
}

/// A hard limit that we inherited and cannot raise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LowLimit {
    /// The option of `ulimit` that sets it.
    pub option: char,
}

/// A command that has ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finished {
    /// How it ended.
    pub end: End,
    /// What may have made it fail through no fault of its own.
    pub hindrance: Option<Hindrance>,
    /// The CPU time that it used.
    pub cpu_seconds: f64,
    /// How long it would have taken with the machine to itself.
    pub seconds: f64,
    /// All of it, up to the budget.
    #[serde(skip)]
    pub stdout: Vec<u8>,
    /// Only its start and its end, if it was long.
    #[serde(skip)]
    pub stderr: Vec<u8>,
}
