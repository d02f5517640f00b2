//! File operations that several parts of the grader share.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::At;
use crate::{Error, Result};

/// Writes by rename, so that a kill or a full disk leaves the older file whole.
pub fn replace_file(path: &Path, bytes: &[u8]) -> Result<()> {
    replace_file_with(path, |file| file.write_all(bytes))
}

pub fn replace_file_with(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<()> {
    let draft = tempfile::Builder::new()
        .permissions(fs::Permissions::from_mode(0o666))
        .tempfile_in(folder_of(path))
        .at(path)?;
    let mut file = BufWriter::new(draft.as_file());
    write(&mut file).and_then(|()| file.flush()).at(path)?;
    drop(file);
    draft.persist(path).map(drop).at(path)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A folder's entries in order of name, without hidden files and what archivers leave behind.
pub fn visible_entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).at(folder)? {
        let entry = entry.at(folder)?;
        let name = entry.file_name();
        if !name.as_encoded_bytes().starts_with(b".") && name != "__MACOSX" {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

/// The last part of a path as text.
pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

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
