//! Folders that a submission has had, or will have, its hands on.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use toolkit_suites::{At, Error, Result};

/// Removes all that is in a folder, whatever a submission has done to it, and follows no link.
pub fn empty_folder(folder: &Path) -> Result<()> {
    let remove_flat = || {
        fs::set_permissions(folder, fs::Permissions::from_mode(0o700))?;
        fs::read_dir(folder)?.try_for_each(|entry| fs::remove_file(entry?.path()))
    };
    if remove_flat().is_ok() {
        return Ok(());
    }
    // These cope with folders that have lost their permissions, and with any depth.
    let script = r#"chmod -R u+rwX "$0"; find "$0" -mindepth 1 -delete"#;
    let output = Command::new("/bin/sh").args(["-c", script]).arg(folder).output().at(folder)?;
    if output.status.success() { Ok(()) } else { Err(Error::at(folder, "cannot be emptied")) }
}

/// Whatever our umask, a sandbox's user can then read or enter it.
pub fn open_to_all(path: &Path) -> Result<()> {
    let mode = if path.is_dir() { 0o755 } else { 0o644 };
    fs::set_permissions(path, fs::Permissions::from_mode(mode)).at(path)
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
            let mode = if metadata.permissions().mode() & 0o100 == 0 { 0o644 } else { 0o755 };
            fs::set_permissions(&path, fs::Permissions::from_mode(mode)).at(&path)?;
        }
    }
    Ok(())
}

/// A path as it goes into a command.
pub fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

/// Fails if a command has put a link anywhere on the way to `path`, which was a real path.
pub fn check_is_real(path: &Path) -> Result<()> {
    if path.canonicalize().at(path)? == path {
        Ok(())
    } else {
        Err(Error::new("a link has taken the place of one of its folders"))
    }
}
