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

/// A path as text with `/` between its parts, which every system and `sh` understand.
pub fn with_slashes(path: &Path) -> String {
    let text = path.to_string_lossy();
    if cfg!(windows) { text.replace('\\', "/") } else { text.into_owned() }
}

/// Finds where a path really leads.
pub trait RealPath {
    /// Like [`Path::canonicalize`], without the `\\?\` that it puts first on Windows. People do not
    /// know that form, and `cmd`, Java and `sh` refuse it.
    fn real_path(&self) -> io::Result<PathBuf>;
}

impl RealPath for Path {
    fn real_path(&self) -> io::Result<PathBuf> {
        let real = self.canonicalize()?;
        let Some(rest) = real.to_str().and_then(|it| it.strip_prefix(r"\\?\")) else {
            return Ok(real);
        };
        Ok(match rest.strip_prefix(r"UNC\") {
            Some(share) => format!(r"\\{share}").into(),
            None if rest.get(1..2) == Some(":") => rest.into(),
            None => real,
        })
    }
}

/// Sets the Unix permissions of a file. Windows has none.
pub fn set_mode(path: &Path, mode: u32) -> io::Result<()> {
    cfg_select! {
        unix => fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(mode)),
        _ => {
            let _ = (path, mode);
            Ok(())
        }
    }
}

/// The Unix permissions of a file. On Windows, those of one that is no program.
pub fn mode_of(metadata: &fs::Metadata) -> u32 {
    cfg_select! {
        unix => std::os::unix::fs::MetadataExt::mode(metadata),
        _ => if metadata.is_dir() { 0o755 } else { 0o644 },
    }
}

/// Whether Windows can give a file this name. It keeps some for devices, with any extension.
pub fn is_name_on_windows(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_device = matches!(
        stem.as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | [b'C', b'O', b'M', b'1'..=b'9']
            | [b'L', b'P', b'T', b'1'..=b'9']
    );
    let is_forbidden = |c: char| c < ' ' || r#"<>:"/\|?*"#.contains(c);
    !is_device && !name.contains(is_forbidden) && !name.ends_with(['.', ' '])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_keeps_some_names_and_characters() {
        for name in ["aux.c0", "Nul", "com1.tar.gz", "a:b", "why?", "end.", "end "] {
            assert!(!is_name_on_windows(name), "{name}");
        }
        for name in ["auxiliary.c0", "com10", "a.aux", ".git", "张 三"] {
            assert!(is_name_on_windows(name), "{name}");
        }
    }

    #[test]
    fn a_real_path_has_the_form_that_people_write() {
        let real = Path::new(".").real_path().unwrap();
        assert!(real.is_absolute() && !with_slashes(&real).contains(['?', '\\']), "{real:?}");
    }
}
