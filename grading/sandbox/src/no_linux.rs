//! What stands for `linux` on other systems: there is no layer to be had, and no limit in the way.

use std::io;
use std::path::{Path, PathBuf};

use crate::{Budget, LowLimit, Mount};

/// Nothing, since only Linux has Landlock.
pub fn landlock_version() -> Option<u32> {
    None
}

/// No sandbox gets a user of its own here.
pub fn is_root() -> bool {
    false
}

/// No folder, since commands run as our own user.
pub fn closed_to_others<'a>(_path: &'a Path, _mounted: Option<&[PathBuf]>) -> Option<&'a Path> {
    None
}

/// None by name, since nothing keeps a command from any file.
pub fn visible_paths(_more: &[PathBuf], _hidden: &[PathBuf]) -> Vec<PathBuf> {
    Vec::new()
}

/// No bound, since memory is not watched here.
pub fn usable_memory() -> u64 {
    u64::MAX
}

/// None, since commands get the limits that we have ourselves.
pub fn low_limits(_budget: &Budget) -> Vec<LowLimit> {
    Vec::new()
}

/// We set none.
pub fn open_files_limit() -> u64 {
    u64::MAX
}

/// We set none.
pub fn processes_limit() -> u64 {
    u64::MAX
}

pub fn serve() -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Without namespaces there are none.
pub struct MountPoints {
    pub mounts: Vec<Mount>,
}

impl MountPoints {
    pub fn make(_root: &Path, _mounts: &[Mount]) -> io::Result<MountPoints> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
