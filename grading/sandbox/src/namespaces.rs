//! A private world: a file system that holds only what was listed, no network, no other process.
#![allow(unsafe_code)]

use std::path::{Path, PathBuf};
use std::{env, fs, io, process};

use rustix::fs::{StatVfsMountFlags, statvfs};
use rustix::mount::{
    MountFlags, MountPropagationFlags, UnmountFlags, mount, mount_bind_recursive, mount_change,
    mount_remount, unmount,
};
use rustix::process::{
    Signal, WaitOptions, getegid, geteuid, pivot_root, set_parent_process_death_signal, wait,
};
use rustix::thread::{UnshareFlags, unshare_unsafe};

use crate::Setup;

/// Shared on the host, and so made anew here, for programs that ignore `TMPDIR`.
pub const PRIVATE_FOLDERS: [&str; 2] = ["/tmp", "/dev/shm"];

/// Returns in a new process, the first of its PID namespace. The old one only waits for it.
pub fn enter(setup: &Setup, devices: &[&str]) -> io::Result<()> {
    let (user, group) = (geteuid(), getegid());
    let mut flags =
        UnshareFlags::NEWNS | UnshareFlags::NEWPID | UnshareFlags::NEWNET | UnshareFlags::NEWIPC;
    flags.set(UnshareFlags::NEWUSER, !user.is_root());
    // SAFETY: only unsharing the descriptor table can break other code, and that is not asked for.
    unsafe { unshare_unsafe(flags) }?;
    if !user.is_root() {
        fs::write("/proc/self/setgroups", "deny")?;
        fs::write("/proc/self/uid_map", format!("{0} {0} 1", user.as_raw()))?;
        fs::write("/proc/self/gid_map", format!("{0} {0} 1", group.as_raw()))?;
    }
    // SAFETY: the supervisor has one thread, so the child finds no lock held.
    match unsafe { libc::fork() } {
        -1 => return Err(io::Error::last_os_error()),
        0 => set_parent_process_death_signal(Some(Signal::KILL))?,
        _ => {
            let _ = wait(WaitOptions::empty());
            process::exit(0);
        }
    }
    change_root(setup, devices)
}

fn change_root(setup: &Setup, devices: &[&str]) -> io::Result<()> {
    let root = &setup.mount_point;
    let inside = |path: &Path| root.join(path.strip_prefix("/").unwrap_or(path));
    let plain = MountFlags::NOSUID | MountFlags::NODEV;
    mount_change("/", MountPropagationFlags::PRIVATE | MountPropagationFlags::REC)?;
    mount("tmpfs", root, "tmpfs", plain, c"mode=755")?;
    for folder in PRIVATE_FOLDERS.map(|folder| inside(folder.as_ref())) {
        fs::create_dir_all(&folder)?;
        mount("tmpfs", &folder, "tmpfs", plain, c"mode=1777,size=256m,nr_inodes=64k")?;
    }
    fs::create_dir(inside("/proc".as_ref()))?;
    mount("proc", inside("/proc".as_ref()), "proc", plain | MountFlags::NOEXEC, None)?;
    for (name, target) in [("fd", ""), ("stdin", "/0"), ("stdout", "/1"), ("stderr", "/2")] {
        std::os::unix::fs::symlink(format!("/proc/self/fd{target}"), root.join("dev").join(name))?;
    }

    for path in &setup.readable {
        let place = inside(path);
        if let Ok(target) = fs::read_link(path) {
            fs::create_dir_all(place.parent().unwrap_or(root))?;
            std::os::unix::fs::symlink(target, place)?;
        } else if path.exists() {
            bind(path, &place)?;
            make_read_only(&place)?;
        }
    }
    for path in setup.writable.iter().cloned().chain(devices.iter().map(PathBuf::from)) {
        bind(&path, &inside(&path))?;
    }

    env::set_current_dir(root)?;
    pivot_root(".", ".")?;
    unmount(".", UnmountFlags::DETACH)?;
    env::set_current_dir("/")?;
    make_read_only("/".as_ref())
}

fn bind(source: &Path, place: &Path) -> io::Result<()> {
    if source.is_dir() {
        fs::create_dir_all(place)?;
    } else if !place.exists() {
        fs::create_dir_all(place.parent().unwrap_or(place))?;
        fs::File::create(place)?;
    }
    Ok(mount_bind_recursive(source, place)?)
}

fn make_read_only(place: &Path) -> io::Result<()> {
    let mut flags = MountFlags::BIND | MountFlags::RDONLY | MountFlags::NOSUID | MountFlags::NODEV;
    // Without privileges a mount may gain restrictions but not lose one.
    flags.set(MountFlags::NOEXEC, statvfs(place)?.f_flag.contains(StatVfsMountFlags::NOEXEC));
    Ok(mount_remount(place, flags, "")?)
}
