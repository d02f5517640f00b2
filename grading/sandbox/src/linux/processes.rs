//! The supervisor's descendants: what they use, and ending them.
#![allow(unsafe_code)]

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use rustix::process::{Pid, Signal, WaitOptions, getpid, kill_process, wait};

use super::host;
use crate::os::cpu_seconds_in;
use crate::{End, Resource};

/// Linux reports times in hundredths of a second on every architecture.
const CLOCK_TICKS_PER_SECOND: f64 = 100.0;

/// What the descendants that have not been reaped are using.
#[derive(Default)]
pub struct Usage {
    /// With that of the children that they have reaped.
    pub cpu_seconds: f64,
    /// The memory of each process, added up.
    pub summed_bytes: u64,
    /// The memory of the one that has most.
    pub largest_process_bytes: u64,
    /// In all of them.
    pub threads: u64,
    /// Whether any thread is running, or waiting for a core or the disk.
    pub is_busy: bool,
}

/// Looks at every descendant.
pub fn usage() -> Usage {
    let mut total = Usage::default();
    for process in descendants() {
        let bytes = resident_bytes(process.pid);
        total.cpu_seconds += process.clock_ticks as f64 / CLOCK_TICKS_PER_SECOND;
        total.summed_bytes += bytes;
        total.largest_process_bytes = total.largest_process_bytes.max(bytes);
        total.threads += process.threads;
        total.is_busy = total.is_busy || process.is_busy || has_busy_thread(&process);
    }
    total
}

/// Pages of files are left out: the kernel can drop them, and the host may hold them anyway.
fn resident_bytes(pid: i32) -> u64 {
    let status = host::read(format!("/proc/{pid}/status"));
    sum_of_sizes(["RssAnon:", "RssShmem:", "VmSwap:"], &status).unwrap_or(0)
}

/// The descendants' memory, with each shared page divided among those that share it.
pub fn memory_by_shares(user: Option<u32>) -> u64 {
    let mut total = 0;
    for process in descendants() {
        let shares = as_user(user, || host::read(format!("/proc/{}/smaps_rollup", process.pid)));
        let bytes = sum_of_sizes(["Pss_Anon:", "Pss_Shmem:", "SwapPss:"], &shares);
        total += bytes.unwrap_or_else(|| resident_bytes(process.pid));
    }
    total
}

fn sum_of_sizes(labels: [&str; 3], table: &str) -> Option<u64> {
    let kibibytes: Option<u64> = labels.iter().map(|label| host::number_after(label, table)).sum();
    Some(kibibytes? << 10)
}

/// Does `look` as the commands' user. In a container even root may not look into another user's
/// processes.
pub fn as_user<T>(user: Option<u32>, look: impl FnOnce() -> T) -> T {
    let Some(user) = user else { return look() };
    // SAFETY: no memory is involved, and the supervisor has no other thread to surprise.
    let (old_group, old_user) = unsafe { (libc::setfsgid(user), libc::setfsuid(user)) };
    let seen = look();
    // SAFETY: as above.
    unsafe {
        libc::setfsuid(old_user as u32);
        libc::setfsgid(old_group as u32);
    }
    seen
}

fn has_busy_thread(process: &Process) -> bool {
    if process.threads == 1 {
        return false;
    }
    let threads = fs::read_dir(format!("/proc/{}/task", process.pid));
    let mut threads = threads.into_iter().flatten().flatten();
    threads.any(|thread| read_process(&thread.path()).is_some_and(|it| it.is_busy))
}

/// The CPU time of all the children that have been reaped so far.
pub fn reaped_cpu_seconds() -> f64 {
    // SAFETY: `rusage` is plain numbers, for which zero is valid, and the call only fills it in.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &raw mut usage);
        usage
    };
    cpu_seconds_in(&usage)
}

/// Reaps the children that have ended. If `command` is one, gives its end and peak memory.
pub fn reap(command: Pid) -> Option<(End, u64)> {
    loop {
        let mut status = 0;
        // SAFETY: as in `reaped_cpu_seconds`.
        let (pid, usage) = unsafe {
            let mut usage = std::mem::zeroed();
            (libc::wait4(-1, &raw mut status, libc::WNOHANG, &raw mut usage), usage)
        };
        if pid <= 0 {
            return None;
        }
        if pid == command.as_raw_pid() {
            let end = match libc::WIFSIGNALED(status).then(|| libc::WTERMSIG(status)) {
                None => End::Exited(libc::WEXITSTATUS(status)),
                Some(libc::SIGXCPU) => End::Exhausted(Resource::CpuTime),
                Some(libc::SIGXFSZ) => End::Exhausted(Resource::Disk),
                Some(signal) => End::Signalled(signal),
            };
            return Some((end, (usage.ru_maxrss as u64) << 10));
        }
    }
}

/// Orphans come to us, the subreaper, so no child left means no descendant left.
pub fn kill_all() {
    while let Ok(reaped) = wait(WaitOptions::NOHANG) {
        if reaped.is_some() {
            continue;
        }
        if getpid().is_init() {
            // SAFETY: no memory is involved. We are first in our own PID namespace, so -1 means
            // our descendants, all at once, however fast they fork.
            unsafe { libc::kill(-1, libc::SIGKILL) };
        } else {
            for pid in descendants().iter().filter_map(|process| Pid::from_raw(process.pid)) {
                let _ = kill_process(pid, Signal::KILL);
            }
        }
        std::thread::sleep(std::time::Duration::from_micros(200));
    }
}

/// Keeps from the commands whatever the grader's own caller left open.
pub fn close_inherited_descriptors() {
    let open = fs::read_dir("/proc/self/fd").into_iter().flatten().flatten();
    let open: Vec<i32> =
        open.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
    for descriptor in open.into_iter().filter(|&descriptor| descriptor > 2) {
        // SAFETY: the process has just started, and nothing in it owns a descriptor above 2.
        unsafe { libc::close(descriptor) };
    }
}

/// A process, or one thread of it.
struct Process {
    pid: i32,
    parent: i32,
    /// With those of the children that it has reaped.
    clock_ticks: u64,
    threads: u64,
    is_busy: bool,
}

fn descendants() -> Vec<Process> {
    let mut children = HashMap::<i32, Vec<Process>>::new();
    for entry in fs::read_dir("/proc").into_iter().flatten().flatten() {
        if let Some(process) = read_process(&entry.path()) {
            children.entry(process.parent).or_default().push(process);
        }
    }
    let mut found = children.remove(&getpid().as_raw_pid()).unwrap_or_default();
    let mut next = 0;
    while let Some(process) = found.get(next) {
        found.extend(children.remove(&process.pid).unwrap_or_default());
        next += 1;
    }
    found
}

/// Reads its folder in `/proc`. The field numbers are those of proc_pid_stat(5).
fn read_process(folder: &Path) -> Option<Process> {
    let pid = folder.file_name()?.to_str()?.parse().ok()?;
    let stat = host::read(folder.join("stat"));
    let after_name: Vec<&str> = stat.rsplit_once(") ")?.1.split(' ').collect();
    let field = |number: usize| after_name.get(number - 3)?.parse::<u64>().ok();
    Some(Process {
        pid,
        parent: field(4)? as i32,
        clock_ticks: (14..=17).filter_map(field).sum(),
        threads: field(20)?,
        is_busy: matches!(after_name[0], "R" | "D"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_at_work_is_seen_while_the_first_one_waits() {
        let folder = Path::new("/proc").join(std::process::id().to_string());
        let look = move || has_busy_thread(&read_process(&folder).unwrap());
        assert!(std::thread::spawn(look).join().unwrap());
    }
}
