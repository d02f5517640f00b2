//! A private world: a file system that holds only what was listed, a network that reaches only
//! itself, and no other process.
#![allow(unsafe_code)]

use std::ffi::CString;
use std::net::UdpSocket;
use std::os::fd::AsRawFd;
use std::path::Path;
use std::{env, fs, io, process};

use rustix::fs::{StatVfsMountFlags, statvfs};
use rustix::mount::{
    MountFlags, MountPropagationFlags, UnmountFlags, mount, mount_bind, mount_bind_recursive,
    mount_change, mount_remount, unmount,
};
use rustix::process::{
    Signal, WaitOptions, getegid, geteuid, pivot_root, set_parent_process_death_signal, wait,
};
use rustix::thread::{UnshareFlags, unshare_unsafe};

use super::places::{DEVICES, TEMPORARY_FOLDERS, below};
use crate::{Setup, USER_NAME};

/// Returns in a new process, the first of its PID namespace. The old one only waits for it.
/// `own_user` is the one that commands will have, if not ours.
pub fn enter(setup: &Setup, own_user: Option<u32>) -> io::Result<()> {
    let (user, group) = (geteuid(), getegid());
    let mut flags = UnshareFlags::NEWNS | UnshareFlags::NEWPID;
    flags |= UnshareFlags::NEWIPC | UnshareFlags::NEWUTS;
    flags.set(UnshareFlags::NEWNET, !setup.has_network);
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
    // Java looks the host's name up, and this is one that needs no network.
    rustix::system::sethostname(b"localhost")?;
    if !setup.has_network {
        start_loopback()?;
    }
    change_root(setup)?;
    name_user(own_user.unwrap_or(user.as_raw()), own_user.unwrap_or(group.as_raw()), &setup.home)
}

/// Gradle, for one, talks to itself over it.
fn start_loopback() -> io::Result<()> {
    let socket = UdpSocket::bind("0.0.0.0:0")?;
    // SAFETY: zero is valid for all of `ifreq`, and the call reads only that one value.
    let status = unsafe {
        let mut request: libc::ifreq = std::mem::zeroed();
        request.ifr_name[..2].copy_from_slice(&b"lo".map(|byte| byte as libc::c_char));
        request.ifr_ifru.ifru_flags = libc::IFF_UP as libc::c_short;
        libc::ioctl(socket.as_raw_fd(), libc::SIOCSIFFLAGS as _, &raw const request)
    };
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Every place to mount on has been made beforehand.
fn change_root(setup: &Setup) -> io::Result<()> {
    let root = &setup.root;
    let plain = MountFlags::NOSUID | MountFlags::NODEV;
    mount_change("/", MountPropagationFlags::PRIVATE | MountPropagationFlags::REC)?;
    mount_bind(root, root)?;
    if !setup.root_is_writable {
        // As mounts of their own, they stay writable when the rest is not.
        for folder in TEMPORARY_FOLDERS.map(|folder| below(root, folder)) {
            mount_bind(&folder, &folder)?;
        }
    }
    mount("tmpfs", below(root, "/dev/shm"), "tmpfs", plain, c"mode=1777,size=256m,nr_inodes=64k")?;
    let for_proc = plain | MountFlags::NOEXEC | MountFlags::RDONLY;
    mount("proc", below(root, "/proc"), "proc", for_proc, None)?;
    for device in DEVICES {
        mount_bind(device, below(root, device))?;
    }
    for mount in &setup.mounts {
        let place = below(root, &mount.target);
        mount_bind_recursive(&mount.source, &place)?;
        if !mount.is_writable {
            make_all_read_only(&place).or_else(|_| make_read_only(&place))?;
        }
    }

    env::set_current_dir(root)?;
    pivot_root(".", ".")?;
    unmount(".", UnmountFlags::DETACH)?;
    env::set_current_dir("/")?;
    if setup.root_is_writable { Ok(()) } else { make_read_only("/".as_ref()) }
}

/// Lays our own lists of users and groups over the host's, so that programs that ask for the
/// user's name and home get an answer.
fn name_user(user: u32, group: u32, home: &Path) -> io::Result<()> {
    let users = format!(
        "{USER_NAME}:x:{user}:{group}::{}:/bin/sh\nroot:x:0:0::/root:/bin/sh\n",
        home.display()
    );
    let groups = format!("{USER_NAME}:x:{group}:\nroot:x:0:\n");
    for (place, text) in [("/etc/passwd", users), ("/etc/group", groups)] {
        if Path::new(place).is_file() {
            let draft = "/dev/shm/list";
            fs::write(draft, text)?;
            mount_bind(draft, place)?;
            fs::remove_file(draft)?;
        }
    }
    Ok(())
}

/// With the mounts below it. This needs Linux 5.12.
fn make_all_read_only(place: &Path) -> io::Result<()> {
    let path = CString::new(place.as_os_str().as_encoded_bytes())?;
    let change = libc::mount_attr {
        attr_set: libc::MOUNT_ATTR_RDONLY | libc::MOUNT_ATTR_NOSUID | libc::MOUNT_ATTR_NODEV,
        attr_clr: 0,
        propagation: 0,
        userns_fd: 0,
    };
    // SAFETY: the call only reads the path and `change`, whose size it is given.
    let status = unsafe {
        libc::syscall(
            libc::SYS_mount_setattr,
            libc::AT_FDCWD,
            path.as_ptr(),
            libc::AT_RECURSIVE,
            &raw const change,
            size_of_val(&change),
        )
    };
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

fn make_read_only(place: &Path) -> io::Result<()> {
    let mut flags = MountFlags::BIND | MountFlags::RDONLY | MountFlags::NOSUID | MountFlags::NODEV;
    // Without privileges a mount may gain restrictions but not lose one.
    flags.set(MountFlags::NOEXEC, statvfs(place)?.f_flag.contains(StatVfsMountFlags::NOEXEC));
    Ok(mount_remount(place, flags, "")?)
}
