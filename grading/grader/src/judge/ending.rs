//! Putting into words a command that did not end by itself.

use toolkit_sandbox::{Budget, End, Finished, Resource, signals};
use toolkit_source::describe_size;

use crate::cause::Cause;
use crate::{Outcome, Stage, Verdict};

const CANNOT_EXECUTE: i32 = 126;
const NOT_FOUND: i32 = 127;

/// Whether an exit status comes from the shell rather than from a program that chose it.
pub fn is_crash(status: i32) -> bool {
    matches!(status, CANNOT_EXECUTE | NOT_FOUND) || End::Exited(status).signal().is_some()
}

/// The signal that ended a program that may return any status. A shell in between reports a signal
/// as a status, but also says what has happened.
pub fn signal_of_program(finished: &Finished) -> Option<i32> {
    let signal = finished.end.signal()?;
    let notice = match signal {
        _ if matches!(finished.end, End::Signalled(_)) => return Some(signal),
        signals::SIGILL => "Illegal instruction",
        signals::SIGTRAP => "Trace/breakpoint trap",
        signals::SIGABRT => "Aborted",
        signals::SIGBUS => "Bus error",
        signals::SIGFPE => "Floating point exception",
        signals::SIGKILL => "Killed",
        signals::SIGSEGV => "Segmentation fault",
        signals::SIGTERM => "Terminated",
        signals::SIGXCPU => "CPU time limit exceeded",
        signals::SIGSYS => "Bad system call",
        _ => return None,
    };
    String::from_utf8_lossy(&finished.stderr).contains(notice).then_some(signal)
}

/// Whether it may have been ended from outside, as when a scheduler cancels the whole job.
pub fn was_interrupted(end: End) -> bool {
    matches!(
        end.signal(),
        Some(signals::SIGHUP | signals::SIGINT | signals::SIGTERM | signals::SIGKILL)
    )
}

/// The verdict on a command that crashed, or went over its budget. A crash gets `on_crash`.
pub fn abnormal_end(
    finished: &Finished,
    budget: &Budget,
    on_crash: Verdict,
    stage: Stage,
) -> Outcome {
    let end = match finished.end.signal() {
        Some(signals::SIGXCPU) => End::Exhausted(Resource::CpuTime),
        Some(signals::SIGXFSZ) => End::Exhausted(Resource::Disk),
        Some(signal) => End::Signalled(signal),
        None => finished.end,
    };
    let (verdict, message) = match end {
        End::Exhausted(resource) => {
            return exhausted(resource, budget, stage).with_log(&finished.stderr);
        }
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

fn exhausted(resource: Resource, budget: &Budget, stage: Stage) -> Outcome {
    let (verdict, amount) = match resource {
        Resource::CpuTime => (Verdict::TimeLimit, format!("{} s of CPU time", budget.cpu_seconds)),
        Resource::Sleep => {
            (Verdict::TimeLimit, format!("{:.1} s of waiting", budget.sleep_seconds()))
        }
        Resource::Memory => {
            (Verdict::MemoryLimit, describe_size(budget.memory_bytes) + " of memory")
        }
        Resource::Processes => {
            (Verdict::MemoryLimit, format!("{} processes and threads", budget.processes))
        }
        Resource::Output => {
            (Verdict::OutputLimit, describe_size(budget.output_bytes) + " of output")
        }
        Resource::Disk => (Verdict::OutputLimit, describe_size(budget.disk_bytes) + " on disk"),
    };
    let key = match (resource, stage) {
        (Resource::CpuTime | Resource::Sleep, Stage::Build) => "build_time",
        (Resource::CpuTime | Resource::Sleep, _) => "time",
        (Resource::Memory, Stage::Build) => "build_memory",
        (Resource::Memory, _) => "memory",
        (Resource::Processes, _) => "processes",
        (Resource::Output, _) => "output",
        (Resource::Disk, _) => "disk",
    };
    let message = format!("it went over the limit of {amount}");
    let cause =
        Cause::new(&message, format!("if that is too strict, raise `{key}` under [limits]"));
    Outcome { cause: Some(cause), ..Outcome::new(verdict, stage, message) }
}

fn signal_note(signal: i32) -> &'static str {
    match signal {
        signals::SIGSEGV | signals::SIGBUS => " (a bad memory access or a stack overflow)",
        signals::SIGABRT => " (an abort, such as an uncaught exception or a failed assertion)",
        signals::SIGFPE => " (an arithmetic error)",
        signals::SIGILL | signals::SIGTRAP => " (an illegal instruction)",
        signals::SIGSYS => " (a system call that is not allowed)",
        _ => "",
    }
}
