//! Facts about the machine.
#![allow(unsafe_code)]

use std::fs;
use std::path::Path;

/// The newest version of Landlock that the kernel has, if it has any.
pub fn landlock_version() -> Option<u32> {
    const ASK_FOR_VERSION: libc::c_long = 1;
    let no_rules = std::ptr::null::<u8>();
    // SAFETY: with this flag the call reads no memory and makes nothing.
    let version = unsafe {
        libc::syscall(libc::SYS_landlock_create_ruleset, no_rules, 0_usize, ASK_FOR_VERSION)
    };
    u32::try_from(version).ok()
}

/// The machine's memory in bytes, or less if a container or a scheduler gives us less.
pub fn usable_memory() -> u64 {
    let kibibytes = number_after("MemTotal:", &read("/proc/meminfo"));
    let mut least = kibibytes.map_or(u64::MAX, |size| size << 10);
    for line in read("/proc/self/cgroup").lines() {
        let (top, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        for folder in Path::new(group.trim_start_matches('/')).ancestors() {
            let limit = read(Path::new(top).join(folder).join(file));
            least = least.min(limit.trim().parse().unwrap_or(u64::MAX));
        }
    }
    least
}

/// How many processes the kernel has killed for lack of memory since it started.
pub fn out_of_memory_kills() -> u64 {
    number_after("oom_kill", &read("/proc/vmstat")).unwrap_or(0)
}

/// The number on the line that starts with `label`, in one of the kernel's tables.
pub fn number_after(label: &str, table: &str) -> Option<u64> {
    for line in table.lines() {
        let mut words = line.split_whitespace();
        if words.next() == Some(label) {
            return words.next()?.parse().ok();
        }
    }
    None
}

/// One of the kernel's files; empty if it cannot be read.
pub fn read(path: impl AsRef<Path>) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
}

/// Whether we can give each sandbox a user of its own.
pub fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}
