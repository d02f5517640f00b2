//! The supervisor's descendants: what they use, and ending them.
#![allow(unsafe_code)]

use std::collections::HashMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use rustix::process::{Pid, Signal, WaitOptions, getpid, kill_process, wait};

use crate::{End, Resource};

/// Linux reports times in hundredths of a second on every architecture.
const CLOCK_TICKS_PER_SECOND: f64 = 100.0;

#[derive(Default)]
pub struct Usage {
    pub cpu_seconds: f64,
    pub memory_bytes: u64,
    pub threads: u64,
}

/// What the descendants that have not been reaped are using.
pub fn usage() -> Usage {
    let mut total = Usage::default();
    for process in descendants() {
        total.cpu_seconds += process.clock_ticks as f64 / CLOCK_TICKS_PER_SECOND;
        total.threads += process.threads;
        // Pages of files are left out, or a shared library would count once for each process.
        let status = fs::read(format!("/proc/{}/status", process.pid)).unwrap_or_default();
        for line in String::from_utf8_lossy(&status).lines() {
            if let Some(("RssAnon" | "RssShmem" | "VmSwap", size)) = line.split_once(':') {
                total.memory_bytes += size.trim_end_matches("kB").trim().parse().unwrap_or(0) << 10;
            }
        }
    }
    total
}

pub fn reaped_cpu_seconds() -> f64 {
    // SAFETY: `rusage` is plain numbers, for which zero is valid, and the call only fills it in.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &raw mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|t| t.tv_sec as f64 + t.tv_usec as f64 / 1e6).sum()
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

/// Every file counts as a block at least, so that a flood of empty ones is caught too.
pub fn disk_use_exceeds(folders: &[PathBuf], limit: u64) -> bool {
    let (mut pending, mut total) = (folders.to_vec(), 0);
    while let Some(folder) = pending.pop() {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let Ok(metadata) = entry.metadata() else { continue };
            total += (metadata.blocks() * 512).max(4096);
            if total > limit {
                return true;
            }
            if metadata.is_dir() {
                pending.push(entry.path());
            }
        }
    }
    false
}

struct Process {
    pid: i32,
    /// With those of the children that it has reaped.
    clock_ticks: u64,
    threads: u64,
}

fn descendants() -> Vec<Process> {
    let mut children = HashMap::<i32, Vec<Process>>::new();
    for entry in fs::read_dir("/proc").into_iter().flatten().flatten() {
        let pid = entry.file_name().to_str().and_then(|name| name.parse().ok());
        if let Some((parent, process)) = pid.and_then(read_process) {
            children.entry(parent).or_default().push(process);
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

/// Gives its parent too. The field numbers are those of proc_pid_stat(5).
fn read_process(pid: i32) -> Option<(i32, Process)> {
    let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
    let stat = String::from_utf8_lossy(&stat);
    let after_name: Vec<&str> = stat.rsplit_once(") ")?.1.split(' ').collect();
    let field = |number: usize| after_name.get(number - 3)?.parse::<u64>().ok();
    let clock_ticks = (14..=17).filter_map(field).sum();
    Some((field(4)? as i32, Process { pid, clock_ticks, threads: field(20)? }))
}
