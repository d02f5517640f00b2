//! The folders in which a run of the grader works.

use std::env;
use std::fs::{self, File};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use rustix::fs::{StatVfsMountFlags, statvfs};
use rustix::process::geteuid;
use toolkit_suites::files::name_of;
use toolkit_suites::{At, Error, Result};

use crate::fingerprint::Fingerprint;
use crate::folders::{empty_folder, open_to_all, text};

/// Every case's files have this name, which gives nothing away.
pub const NEUTRAL_STEM: &str = "program";

/// A private folder for one run of the grader, which goes away with it, or else with the next.
pub struct Scratch {
    /// Its real path.
    pub path: PathBuf,
    /// The real path of the `toolkit` command.
    pub program: PathBuf,
    folders: AtomicUsize,
    _lock: File,
}

impl Scratch {
    /// Makes one in `TMPDIR`.
    pub fn new(program: &Path) -> Result<Scratch> {
        let parent = env::temp_dir();
        let parent = parent.canonicalize().at(&parent)?;
        // Students' commands seldom quote `$input`, and a space in our path must not cost them marks.
        let is_plain =
            text(&parent).chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c));
        let parent =
            if is_plain { parent } else { Path::new("/tmp").canonicalize().at(&parent)? };
        if statvfs(&parent).at(&parent)?.f_flag.contains(StatVfsMountFlags::NOEXEC) {
            return Err(Error::at(&parent, "no program may run from here; set TMPDIR"));
        }
        let prefix = prefix_of_this_machine();
        remove_abandoned(&parent, &prefix);
        let path = tempfile::Builder::new().prefix(&prefix).tempdir_in(&parent).at(&parent)?.keep();
        let lock = File::open(&path).at(&path)?;
        lock.lock().at(&path)?;
        fs::set_permissions(&path, fs::Permissions::from_mode(0o711)).at(&path)?;
        let program = program.canonicalize().at(program)?;
        let scratch = Scratch { path, program, folders: AtomicUsize::new(0), _lock: lock };
        let bin = scratch.bin();
        fs::create_dir(&bin)
            .and_then(|()| symlink(&scratch.program, bin.join("toolkit")))
            .at(&bin)?;
        open_to_all(&bin)?;
        Ok(scratch)
    }

    /// Holds only `toolkit`, to put it on the path.
    pub fn bin(&self) -> PathBuf {
        self.path.join("bin")
    }

    /// An empty folder that anybody may pass through, and only we may list.
    pub fn new_folder(&self) -> Result<PathBuf> {
        let folder = self.path.join(self.folders.fetch_add(1, Ordering::Relaxed).to_string());
        fs::create_dir(&folder).at(&folder)?;
        fs::set_permissions(&folder, fs::Permissions::from_mode(0o711)).at(&folder)?;
        Ok(folder)
    }

    /// Whether anything would now fail, through no fault of its own.
    pub fn is_full(&self) -> bool {
        const LEAST_FREE_BYTES: u64 = 4 << 20;
        statvfs(&self.path)
            .is_ok_and(|disk| disk.f_blocks > 0 && disk.f_bavail * disk.f_frsize < LEAST_FREE_BYTES)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        discard(&self.path);
    }
}

/// The nodes of a cluster may share `TMPDIR` without seeing each other's locks. So a folder's name
/// says which running kernel made it, and no other removes it.
fn prefix_of_this_machine() -> String {
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
    let host = rustix::system::uname().nodename().to_string_lossy().into_owned();
    format!("toolkit-grade-{}-", &Fingerprint::of(&(boot, host)).text()[..8])
}

/// A folder has its `bin` only once it is locked, so one with a free lock and a `bin` is dead.
fn remove_abandoned(parent: &Path, prefix: &str) {
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        let path = entry.path();
        if name_of(&path).starts_with(prefix)
            && entry.metadata().is_ok_and(|it| it.is_dir() && it.uid() == geteuid().as_raw())
            && path.join("bin/toolkit").is_symlink()
            && File::open(&path).is_ok_and(|lock| lock.try_lock().is_ok())
        {
            discard(&path);
        }
    }
}

/// What cannot be removed is no reason to stop grading.
fn discard(folder: &Path) {
    let _ = empty_folder(folder).map(|()| fs::remove_dir(folder));
}

/// Those of one copy of a submission. It may write inside them, but cannot replace them.
pub struct Folders {
    /// Holds the others.
    pub top: PathBuf,
    /// Its own files.
    pub work: PathBuf,
    /// The files of one case, and temporary ones.
    pub case: PathBuf,
    /// Its `HOME`.
    pub home: PathBuf,
    /// With namespaces, its `/`.
    pub root: PathBuf,
}

impl Folders {
    /// Makes them, empty.
    pub fn new(scratch: &Scratch) -> Result<Folders> {
        let top = scratch.new_folder()?;
        Ok(Folders {
            work: make_private(top.join("work"))?,
            case: make_private(top.join("case"))?,
            home: make_private(top.join("home"))?,
            root: make_private(top.join("root"))?,
            top,
        })
    }

    /// Makes one more.
    pub fn add(&self, name: &str) -> Result<PathBuf> {
        make_private(self.top.join(name))
    }

    /// A name that no other copy of any submission has.
    pub fn unique_name(&self) -> String {
        let run = name_of(self.top.parent().unwrap_or(&self.top));
        format!("{run}-{}", name_of(&self.top)).to_lowercase()
    }

    /// Shortens our paths in a message, which then reads the same in every run.
    pub fn scrub(&self, message: &str) -> String {
        let mut message = message.replace(&(text(&self.work) + "/"), "./");
        for folder in [&self.case, &self.top] {
            message = message.replace(&(text(folder) + "/"), "");
        }
        message
    }
}

fn make_private(folder: PathBuf) -> Result<PathBuf> {
    fs::DirBuilder::new().mode(0o700).create(&folder).at(&folder)?;
    Ok(folder)
}

impl Drop for Folders {
    fn drop(&mut self) {
        discard(&self.top);
    }
}
