//! The time and memory of a process with all its descendants.

use std::collections::HashMap;
use std::fs;
use std::iter::successors;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use wait4::Wait4;

#[derive(Clone, Copy)]
pub struct Usage {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub megabytes: f64,
}

/// Memory is the largest sum of resident sizes that was seen, four times a second.
pub fn run(command: &mut Command) -> Usage {
    let started = Instant::now();

    let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let (pid, (running, stopped)) = (child.id(), mpsc::channel::<()>());
    let sampler = std::thread::spawn(move || {
        let mut peak = 0;
        while stopped.recv_timeout(Duration::from_millis(250)) == Err(RecvTimeoutError::Timeout) {
            peak = peak.max(resident_kilobytes(pid));
        }
        peak
    });
    let ended = child.wait4().unwrap();
    let seconds = started.elapsed().as_secs_f64();
    drop(running);
    assert!(ended.status.success(), "{command:?} failed");
    let cpu_seconds = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
    Usage { seconds, cpu_seconds, megabytes: f64::from(sampler.join().unwrap()) * 1024.0 / 1e6 }
}

fn resident_kilobytes(root: u32) -> u32 {
    let read = |entry: fs::DirEntry| {
        let pid: u32 = entry.file_name().to_str()?.parse().ok()?;
        let status = fs::read_to_string(entry.path().join("status")).ok()?;
        let field = |name| {
            status.lines().find_map(|line| {
                line.strip_prefix(name)?.trim_end_matches("kB").trim().parse().ok()
            })
        };
        Some((pid, (field("PPid:")?, field("VmRSS:")?)))
    };
    let all: HashMap<u32, (u32, u32)> =
        fs::read_dir("/proc").unwrap().flatten().filter_map(read).collect();
    let is_ours =
        |pid: u32| successors(Some(pid), |pid| Some(all.get(pid)?.0)).any(|pid| pid == root);
    all.iter().filter(|&(&pid, _)| is_ours(pid)).map(|(_, (_, size))| size).sum()
}
