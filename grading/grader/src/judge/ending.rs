//! Putting into words a command that did not end by itself.

use toolkit_sandbox::{Budget, End, Finished, Resource};
use toolkit_suites::size::describe_size;

use crate::{Outcome, Stage, Verdict};

/// A shell reports death by signal N as this plus N.
const SIGNAL_BASE: i32 = 128;
const CANNOT_EXECUTE: i32 = 126;
const NOT_FOUND: i32 = 127;

/// Whether an exit status comes from the shell rather than from a program that chose it.
pub fn is_crash(status: i32) -> bool {
    matches!(status, CANNOT_EXECUTE | NOT_FOUND) || (1..32).contains(&(status - SIGNAL_BASE))
}

/// Whether it may have been ended from outside, as when a scheduler cancels the whole job.
pub fn was_interrupted(end: End) -> bool {
    matches!(signal_of(end), Some(libc::SIGHUP | libc::SIGINT | libc::SIGTERM | libc::SIGKILL))
}

fn signal_of(end: End) -> Option<i32> {
    match end {
        End::Signalled(signal) => Some(signal),
        End::Exited(status) if is_crash(status) && status > SIGNAL_BASE => {
            Some(status - SIGNAL_BASE)
        }
        _ => None,
    }
}

pub fn abnormal_end(
    finished: &Finished,
    budget: &Budget,
    on_crash: Verdict,
    stage: Stage,
) -> Outcome {
    let end = match signal_of(finished.end) {
        Some(libc::SIGXCPU) => End::Exhausted(Resource::CpuTime),
        Some(libc::SIGXFSZ) => End::Exhausted(Resource::Disk),
        Some(signal) => End::Signalled(signal),
        None => finished.end,
    };
    let (verdict, message) = match end {
        End::Exhausted(resource) => exhausted(resource, budget),
        End::Signalled(signal) => {
            (on_crash, format!("it was killed by signal {signal}{}", signal_note(signal)))
        }
        End::Exited(NOT_FOUND) => {
            (on_crash, "a command was not found in the sandbox (status 127)".to_owned())
        }
        End::Exited(CANNOT_EXECUTE) => {
            (on_crash, "a command could not be executed (status 126)".to_owned())
        }
        End::Exited(status) => (on_crash, format!("it exited with status {status}")),
    };
    Outcome::new(verdict, stage, message).with_log(&finished.stderr)
}

fn exhausted(resource: Resource, budget: &Budget) -> (Verdict, String) {
    let (verdict, amount, what) = match resource {
        Resource::CpuTime => {
            (Verdict::TimeLimit, format!("{} s", budget.cpu_seconds), "of CPU time")
        }
        Resource::WallTime => {
            (Verdict::TimeLimit, format!("{:.1} s", budget.wall_seconds()), "of waiting")
        }
        Resource::Memory => (Verdict::MemoryLimit, describe_size(budget.memory_bytes), "of memory"),
        Resource::Processes => {
            (Verdict::MemoryLimit, budget.processes.to_string(), "processes and threads")
        }
        Resource::Output => (Verdict::OutputLimit, describe_size(budget.output_bytes), "of output"),
        Resource::Disk => (Verdict::OutputLimit, describe_size(budget.disk_bytes), "on disk"),
    };
    (verdict, format!("it went over the limit of {amount} {what}"))
}

fn signal_note(signal: i32) -> &'static str {
    match signal {
        libc::SIGSEGV | libc::SIGBUS => " (a bad memory access or a stack overflow)",
        libc::SIGABRT => " (an abort, such as an uncaught exception or a failed assertion)",
        libc::SIGFPE => " (an arithmetic error)",
        libc::SIGILL | libc::SIGTRAP => " (an illegal instruction)",
        _ => "",
    }
}
