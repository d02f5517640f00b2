//! Noticing when Landlock refuses what namespaces would have allowed.
//!
//! Without namespaces a command cannot have a `/tmp` of its own, and the host's must stay closed.
//! A program whose `tmpfile()` fails may just exit with 1, which looks like its own fault. So the
//! kernel is asked to show us each call that makes a file (see seccomp_unotify(2)).
//!
//! We only look, and then let the call go on for Landlock to decide. A command that misleads us
//! gains no access by it.
#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;

use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule,
};

use super::places::TEMPORARY_FOLDERS;
use super::processes::as_user;
use crate::{Hindrance, Setup};

/// Which arguments of a call name a file.
#[derive(Clone, Copy)]
struct Name {
    /// The descriptor of the folder that a relative path starts from, if not the current one.
    folder: Option<usize>,
    path: usize,
}

#[derive(Clone, Copy)]
enum Call {
    /// Its flags follow the path.
    Open(Name),
    MakeFolder(Name),
    /// A rename or a hard link, from the first name to the second.
    Move(Name, Name),
}

const fn at(folder: usize) -> Name {
    Name { folder: Some(folder), path: folder + 1 }
}

#[cfg(target_arch = "x86_64")]
const fn plain(path: usize) -> Name {
    Name { folder: None, path }
}

const CALLS: &[(libc::c_long, Call)] = &[
    (libc::SYS_openat, Call::Open(at(0))),
    (libc::SYS_mkdirat, Call::MakeFolder(at(0))),
    (libc::SYS_renameat2, Call::Move(at(0), at(2))),
    (libc::SYS_linkat, Call::Move(at(0), at(2))),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_renameat, Call::Move(at(0), at(2))),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_open, Call::Open(plain(0))),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_mkdir, Call::MakeFolder(plain(0))),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_rename, Call::Move(plain(0), plain(1))),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_link, Call::Move(plain(0), plain(1))),
];

/// The kernel's notices of such calls.
pub struct Refusals {
    notices: OwnedFd,
    user: Option<u32>,
    writable: Vec<PathBuf>,
    /// Whether commands were meant to have all of `/`.
    root_is_writable: bool,
}

impl Refusals {
    /// Watches this process and all that it starts. It must itself make no file from now on, since
    /// it would wait for its own answer. Gives nothing where the kernel will not let us watch.
    pub fn watch(setup: &Setup, user: Option<u32>) -> Option<Refusals> {
        let mut filter = filter(setup.has_first_landlock)?;
        let program =
            libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr().cast() };
        rustix::thread::set_no_new_privs(true).ok()?;
        // SAFETY: the kernel only reads the program, which outlives the call. A descriptor that
        // the call returns is new, so nothing else owns it.
        let notices = unsafe {
            let (mode, flag) =
                (libc::SECCOMP_SET_MODE_FILTER, libc::SECCOMP_FILTER_FLAG_NEW_LISTENER);
            match libc::syscall(libc::SYS_seccomp, mode, flag, &raw const program) {
                ..0 => return None,
                descriptor => OwnedFd::from_raw_fd(descriptor as i32),
            }
        };
        let (writable, root_is_writable) = (setup.writable_folders(), setup.root_is_writable);
        Some(Refusals { notices, user, writable, root_is_writable })
    }

    /// Is readable when a call is waiting.
    pub fn notices(&self) -> BorrowedFd<'_> {
        self.notices.as_fd()
    }

    /// Looks at the call that is waiting, and lets it go on.
    pub fn look(&self) -> Option<Hindrance> {
        let descriptor = self.notices.as_raw_fd();
        // SAFETY: the notice is plain numbers, for which zero is valid, and the call fills it in.
        let notice = unsafe {
            let mut notice: libc::seccomp_notif = std::mem::zeroed();
            if libc::ioctl(descriptor, libc::SECCOMP_IOCTL_NOTIF_RECV, &raw mut notice) != 0 {
                return None;
            }
            notice
        };
        let hindrance = as_user(self.user, || self.hindrance(&notice));
        let flags = libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32;
        let answer = libc::seccomp_notif_resp { id: notice.id, val: 0, error: 0, flags };
        // SAFETY: the call only reads the answer.
        unsafe { libc::ioctl(descriptor, libc::SECCOMP_IOCTL_NOTIF_SEND, &raw const answer) };
        hindrance
    }

    fn hindrance(&self, notice: &libc::seccomp_notif) -> Option<Hindrance> {
        let (_, call) = CALLS.iter().find(|(number, _)| *number == i64::from(notice.data.nr))?;
        let path = match *call {
            Call::Move(from, to) => {
                let (from, to) = (path_of(notice, from)?, path_of(notice, to)?);
                let folder = |path: &PathBuf| path.parent()?.canonicalize().ok();
                return (folder(&from)? != folder(&to)?).then_some(Hindrance::Rename);
            }
            Call::Open(name) | Call::MakeFolder(name) => path_of(notice, name)?,
        };
        // `mkdir -p` tries every folder on the way.
        let is_there = matches!(call, Call::MakeFolder(_)) && path.exists();
        if is_there || self.writable.iter().any(|folder| path.starts_with(folder)) {
            return None;
        }
        if let Some(folder) = TEMPORARY_FOLDERS.iter().find(|folder| path.starts_with(folder)) {
            return Some(Hindrance::Closed((*folder).to_owned()));
        }
        let is_a_stream = path.starts_with("/dev") || path.starts_with("/proc");
        (self.root_is_writable && !is_a_stream).then(|| Hindrance::Closed("/".to_owned()))
    }
}

/// The absolute path that a waiting call names.
fn path_of(notice: &libc::seccomp_notif, name: Name) -> Option<PathBuf> {
    let process = PathBuf::from(format!("/proc/{}", notice.pid));
    let mut bytes = [0; libc::PATH_MAX as usize];
    let memory = File::open(process.join("mem")).ok()?;
    memory.read_at(&mut bytes, notice.data.args[name.path]).ok()?;
    let path = OsStr::from_bytes(bytes.split(|&byte| byte == 0).next()?);
    let start = match name.folder.map(|argument| notice.data.args[argument] as i32) {
        None | Some(libc::AT_FDCWD) => "cwd".to_owned(),
        Some(descriptor) => format!("fd/{descriptor}"),
    };
    Some(fs::read_link(process.join(start)).ok()?.join(path))
}

fn filter(with_moves: bool) -> Option<BpfProgram> {
    let mut calls = BTreeMap::new();
    for &(number, call) in CALLS {
        let mut rules = Vec::new();
        match call {
            Call::Open(name) => {
                for flag in [libc::O_CREAT as u64, libc::O_TMPFILE as u64] {
                    let (flags, test) = (name.path as u8 + 1, SeccompCmpOp::MaskedEq(flag));
                    let has_flag =
                        SeccompCondition::new(flags, SeccompCmpArgLen::Dword, test, flag);
                    rules.push(SeccompRule::new(vec![has_flag.ok()?]).ok()?);
                }
            }
            Call::Move(..) if !with_moves => continue,
            Call::Move(..) | Call::MakeFolder(_) => {}
        }
        calls.insert(number, rules);
    }
    // The crate has no action for a notice, so another stands in for it and is then replaced.
    let architecture = std::env::consts::ARCH.try_into().ok()?;
    let filter =
        SeccompFilter::new(calls, SeccompAction::Allow, SeccompAction::Trace(0), architecture);
    let mut program: BpfProgram = filter.ok()?.try_into().ok()?;
    for instruction in &mut program {
        if u32::from(instruction.code) == libc::BPF_RET && instruction.k == libc::SECCOMP_RET_TRACE
        {
            instruction.k = libc::SECCOMP_RET_USER_NOTIF;
        }
    }
    Some(program)
}
