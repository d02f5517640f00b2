//! File operations that work on every system.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::Result;
use crate::error::At;

/// Writes by rename, so that a kill or a full disk leaves the older file whole.
pub fn replace_file(path: &Path, bytes: &[u8]) -> Result<()> {
    replace_file_with(path, |file| file.write_all(bytes))
}

/// Like [`replace_file`], for contents that are too large to hold in memory.
pub fn replace_file_with(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<()> {
    // Made like any other file, so that it gets the user's usual permissions.
    let create = |draft: &Path| File::create_new(draft);
    let draft = tempfile::Builder::new().make_in(folder_of(path), create).at(path)?;
    let mut file = BufWriter::new(draft.as_file());
    write(&mut file).and_then(|()| file.flush()).at(path)?;
    drop(file);
    draft.persist(path).map(drop).at(path)
}

/// The folder that a file lies in, which for a bare name is `.`.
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
