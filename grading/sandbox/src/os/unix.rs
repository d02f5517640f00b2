//! Running a command with what every Unix has: a process group, limits on each process, and `ps`.
#![allow(unsafe_code)]

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use rustix::process::{self, Pid, Rlimit, Signal, getrlimit, setrlimit};

use crate::launch::{Ended, Look, Streams, Usage, poll};
use crate::{Budget, End, Job, Resource, signals};

/// How long the processes of a group may take to go, once they are killed.
const PATIENCE: Duration = Duration::from_millis(500);

/// Runs a job in a process group of its own, and then ends that group.
pub fn run(job: &Job, streams: &Streams, look: &mut Look<'_>) -> io::Result<Ended> {
    let mut command = Command::new(&job.words[0]);
    command.args(&job.words[1..]).current_dir(&job.folder).envs(job.environment.iter().cloned());
    streams.give_to(&mut command)?;
    let budget = job.budget;
    let limit = move || {
        apply(&budget);
        Ok(())
    };
    // SAFETY: `apply` makes system calls only, which is allowed between `fork` and `exec`.
    let leader = Pid::from_child(&unsafe { command.process_group(0).pre_exec(limit) }.spawn()?);

    let mut stop = None;
    let reaped = poll(|| {
        if stop.is_none() {
            stop = look(&|| usage_of(leader));
        }
        if stop.is_some() {
            let _ = process::kill_process(leader, Signal::KILL);
        }
        reap(leader)
    });
    let killed = Instant::now();
    while process::kill_process_group(leader, Signal::KILL).is_ok() && killed.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(1));
    }
    let (end, cpu_seconds) = reaped?;
    let end = stop.unwrap_or(end);
    // macOS gives no more than 64 MiB.
    let has_small_stack = hard_limit(process::Resource::Stack) < budget.stack_bytes;
    let has_crashed = matches!(end.signal(), Some(signals::SIGSEGV | signals::SIGBUS));
    Ok(Ended { end, cpu_seconds, may_lack_stack: has_small_stack && has_crashed })
}

/// Runs a command of the user's own by `sh`, until it ends or `exceeded` names a limit. It stays in
/// our process group, where it can read the terminal.
pub fn run_script(
    script: &str,
    variables: &[(String, String)],
    streams: &Streams,
    mut exceeded: impl FnMut() -> Option<Resource>,
) -> io::Result<End> {
    let mut command = Command::new("sh");
    streams.give_to(command.args(["-c", script]).envs(variables.iter().cloned()))?;
    let mut child = command.spawn()?;
    poll(|| {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(end_of(status)));
        }
        let Some(resource) = exceeded() else { return Ok(None) };
        child.kill()?;
        child.wait()?;
        Ok(Some(End::Exhausted(resource)))
    })
}

fn end_of(status: ExitStatus) -> End {
    match status.signal() {
        Some(signal) => End::Signalled(signal),
        None => End::Exited(status.code().unwrap_or_default()),
    }
}

fn hard_limit(resource: process::Resource) -> u64 {
    getrlimit(resource).maximum.unwrap_or(u64::MAX)
}

/// Backstops for the watch. One that the system refuses is no reason not to run.
fn apply(budget: &Budget) {
    let limits = [
        (process::Resource::Stack, budget.stack_bytes),
        (process::Resource::Cpu, budget.cpu_seconds.ceil() as u64 + 1),
        (process::Resource::Core, 0),
    ];
    for (resource, wanted) in limits {
        let current = Some(wanted.min(hard_limit(resource)));
        let _ = setrlimit(resource, Rlimit { current, ..getrlimit(resource) });
    }
}

/// Once the process has ended: how, and the CPU time of it and of those that it waited for.
fn reap(pid: Pid) -> io::Result<Option<(End, f64)>> {
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, for which zero is valid, and the call only fills it in.
    let (reaped, usage) = unsafe {
        let mut usage = std::mem::zeroed();
        (libc::wait4(pid.as_raw_pid(), &raw mut status, libc::WNOHANG, &raw mut usage), usage)
    };
    match reaped {
        ..0 => Err(io::Error::last_os_error()),
        0 => Ok(None),
        _ => Ok(Some((end_of(ExitStatus::from_raw(status)), cpu_seconds_in(&usage)))),
    }
}

/// In the program and in the kernel.
pub fn cpu_seconds_in(usage: &libc::rusage) -> f64 {
    [usage.ru_utime, usage.ru_stime].iter().map(|t| t.tv_sec as f64 + t.tv_usec as f64 / 1e6).sum()
}

/// If `ps` fails, the group seems to sleep, and is ended for that in time.
fn usage_of(group: Pid) -> Usage {
    let columns = ["-A", "-o", "pgid=", "-o", "state=", "-o", "time="];
    let table = Command::new("/bin/ps").args(columns).env("LC_ALL", "C").output();
    usage_in(&String::from_utf8_lossy(&table.map(|it| it.stdout).unwrap_or_default()), group)
}

fn usage_in(table: &str, group: Pid) -> Usage {
    let mut usage = Usage::default();
    for line in table.lines() {
        if let [pgid, state, time] = line.split_whitespace().collect::<Vec<_>>()[..]
            && pgid.parse() == Ok(group.as_raw_pid())
        {
            usage.is_busy |= state.starts_with(['R', 'D', 'U']);
            let mut seconds = 0.0;
            for part in time.split(':') {
                seconds = 60.0 * seconds + part.parse().unwrap_or(0.0);
            }
            usage.cpu_seconds += seconds;
        }
    }
    usage
}

/// A crash opens no window on Unix.
pub fn silence_crashes() {}

/// `sh` and its tools are on `PATH` already.
pub fn with_shell_tools(folders: Vec<PathBuf>) -> Vec<PathBuf> {
    folders
}

/// The file that runs for this path.
pub fn program_at(path: &Path) -> Option<PathBuf> {
    if path.is_file() { Some(path.to_owned()) } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_times_of_a_group_are_added_up_in_either_systems_form() {
        let table =
            "    1 Ss     9:59.99\n   70 S+     1:02.50\n   70 R    00:00:03\n  700 R 0:01\n";
        let usage = usage_in(table, Pid::from_raw(70).unwrap());
        assert_eq!((usage.cpu_seconds, usage.is_busy), (65.5, true));
        assert!(!usage_in(table, Pid::from_raw(1).unwrap()).is_busy);
    }
}
