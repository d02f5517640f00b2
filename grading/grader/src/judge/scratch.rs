//! The folders in which a run of the grader works.

use std::env::{self, consts::EXE_SUFFIX};
use std::fs::{self, File};
use std::path::{Component, Path, PathBuf, Prefix};
use std::sync::atomic::{AtomicUsize, Ordering};

use toolkit_sandbox::System;
use toolkit_suites::files::{RealPath, name_of, set_mode};
use toolkit_suites::{At, Error, Result};

use super::away;
use crate::fingerprint::Fingerprint;
use crate::folders::{empty_folder, open_to_all, text};
use crate::os;

/// Every case's files have this name, which gives nothing away.
pub const NEUTRAL_STEM: &str = "program";

/// A private folder for one run of the grader, which goes away with it, or else with the next.
pub struct Scratch {
    /// Its real path.
    pub path: PathBuf,
    /// The real path of the `toolkit` command.
    pub program: PathBuf,
    folders: AtomicUsize,
    lock: Option<File>,
}

impl Scratch {
    /// Makes one in `TMPDIR`.
    pub fn new(program: &Path) -> Result<Scratch> {
        let parent = env::temp_dir();
        let parent = parent.real_path().at(&parent)?;
        // Students' commands seldom quote `$input`, and a space in our path must not cost them marks.
        let is_plain = parent.components().all(|part| match part {
            Component::Prefix(start) => matches!(start.kind(), Prefix::Disk(_)),
            _ => {
                text(part.as_ref()).chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c))
            }
        });
        let parent =
            if is_plain { parent } else { os::plain_temporary_folder().real_path().at(&parent)? };
        if !os::allows_programs(&parent).at(&parent)? {
            return Err(Error::at(&parent, "no program may run from here; set TMPDIR"));
        }
        let prefix = prefix_of_this_machine();
        remove_abandoned(&parent, &prefix);
        let path = tempfile::Builder::new().prefix(&prefix).tempdir_in(&parent).at(&parent)?.keep();
        let lock = os::lock_of(&path).at(&path)?;
        lock.lock().at(&path)?;
        set_mode(&path, 0o711).at(&path)?;
        let program = program.real_path().at(program)?;
        let scratch = Scratch { path, program, folders: AtomicUsize::new(0), lock: Some(lock) };
        let bin = scratch.bin();
        fs::create_dir(&bin).and_then(|()| os::offer_toolkit(&scratch.program, &bin)).at(&bin)?;
        open_to_all(&bin)?;
        if !System::here().isolates() {
            away::add_stand_ins(&bin)?;
        }
        Ok(scratch)
    }

    /// Holds `toolkit`, to put it on the path, and away from Linux some stand-ins.
    pub fn bin(&self) -> PathBuf {
        self.path.join("bin")
    }

    /// An empty folder that anybody may pass through, and only we may list.
    pub fn new_folder(&self) -> Result<PathBuf> {
        let folder = self.path.join(self.folders.fetch_add(1, Ordering::Relaxed).to_string());
        fs::create_dir(&folder).at(&folder)?;
        set_mode(&folder, 0o711).at(&folder)?;
        Ok(folder)
    }

    /// Whether anything would now fail, through no fault of its own.
    pub fn is_full(&self) -> bool {
        const LEAST_FREE_BYTES: u64 = 4 << 20;
        os::lacks_room(&self.path, LEAST_FREE_BYTES)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // Windows removes no folder in which a file is open.
        self.lock = None;
        discard(&self.path);
    }
}

/// The nodes of a cluster may share `TMPDIR` without seeing each other's locks. So a folder's name
/// says which running kernel made it, and no other removes it.
fn prefix_of_this_machine() -> String {
    format!("toolkit-grade-{}-", &Fingerprint::of(&os::name_of_running_system()).text()[..8])
}

/// A folder has its `bin` only once it is locked, so one with a free lock and a `bin` is dead.
fn remove_abandoned(parent: &Path, prefix: &str) {
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        let path = entry.path();
        if name_of(&path).starts_with(prefix)
            && entry.metadata().is_ok_and(|it| it.is_dir() && os::is_ours(&it))
            && path.join(format!("bin/toolkit{EXE_SUFFIX}")).symlink_metadata().is_ok()
            && os::lock_of(&path).is_ok_and(|lock| lock.try_lock().is_ok())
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
    os::make_private_folder(&folder).at(&folder)?;
    Ok(folder)
}

impl Drop for Folders {
    fn drop(&mut self) {
        discard(&self.top);
    }
}
