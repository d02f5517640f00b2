//! Folders that a submission has had, or will have, its hands on.

use std::fs;
use std::path::Path;

use toolkit_suites::files::{RealPath, mode_of, set_mode, with_slashes};
use toolkit_suites::{At, Error, Result};

pub use crate::os::empty_folder;

/// Stands between the folders of `PATH`, and of a class path.
pub const LIST_SEPARATOR: &str = if cfg!(windows) { ";" } else { ":" };

/// Whatever our umask, a sandbox's user can then read or enter it.
pub fn open_to_all(path: &Path) -> Result<()> {
    let mode = if path.is_dir() { 0o755 } else { 0o644 };
    set_mode(path, mode).at(path)
}

/// Likewise for all that is in a folder. Programs stay programs.
pub fn open_tree_to_all(folder: &Path) -> Result<()> {
    open_to_all(folder)?;
    for entry in fs::read_dir(folder).at(folder)? {
        let path = entry.at(folder)?.path();
        let metadata = path.symlink_metadata().at(&path)?;
        if metadata.is_dir() {
            open_tree_to_all(&path)?;
        } else if metadata.is_file() {
            let mode = if mode_of(&metadata) & 0o100 == 0 { 0o644 } else { 0o755 };
            set_mode(&path, mode).at(&path)?;
        }
    }
    Ok(())
}

/// A path as it goes into a command.
pub fn text(path: &Path) -> String {
    with_slashes(path)
}

/// Fails if a command has put a link anywhere on the way to `path`, which was a real path.
pub fn check_is_real(path: &Path) -> Result<()> {
    if path.real_path().at(path)? == path {
        Ok(())
    } else {
        Err(Error::new("a link has taken the place of one of its folders"))
    }
}
