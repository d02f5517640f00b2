//! Copying files into a folder that a submission's commands have already had their hands on.
//!
//! That folder is treated as a `/` of its own: a link in it, absolute or not, leads to a place in
//! it. None of those commands is alive during a copy, so a link cannot change after it was read.

use std::ffi::OsString;
use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Component, Path, PathBuf};

use toolkit_suites::files::{mode_of, set_mode};

use crate::os::symlink;

/// As in Linux.
const MAX_LINKS: usize = 40;
/// Every file counts as this much at least.
const BLOCK_BYTES: u64 = 4096;

/// The real path of `path` when `root` is taken as `/`. It need not exist.
pub fn resolve(root: &Path, path: &Path) -> io::Result<PathBuf> {
    let names = |path: &Path| -> Vec<OsString> {
        let parts = path.components().rev();
        let parts =
            parts.filter(|part| matches!(part, Component::Normal(_) | Component::ParentDir));
        parts.map(|part| part.as_os_str().to_owned()).collect()
    };
    let (mut inside, mut pending, mut links) = (PathBuf::new(), names(path), 0);
    while let Some(name) = pending.pop() {
        if name == ".." {
            inside.pop();
        } else if let Ok(target) = fs::read_link(root.join(&inside).join(&name)) {
            links += 1;
            if links > MAX_LINKS {
                return Err(io::Error::other(format!("{} is a circle of links", path.display())));
            }
            if target.is_absolute() {
                inside.clear();
            }
            pending.extend(names(&target));
        } else {
            inside.push(name);
        }
    }
    Ok(root.components().chain(inside.components()).collect())
}

/// Copies files with their modes and times, and links as links, up to a total size.
pub struct Copier {
    /// What has been copied so far.
    pub bytes: u64,
    most_bytes: u64,
    /// Real paths that are never copied.
    left_out: Vec<PathBuf>,
}

impl Copier {
    /// Copying fails once it has gone over `most_bytes`.
    pub fn new(most_bytes: u64, left_out: Vec<PathBuf>) -> Copier {
        Copier { bytes: 0, most_bytes, left_out }
    }

    /// Copies the file or folder `source` to `destination` in `root`. Folders are merged, and files
    /// replaced. `mode` takes the place of each file's own.
    pub fn copy(
        &mut self,
        source: &Path,
        root: &Path,
        destination: &Path,
        mode: Option<u32>,
    ) -> io::Result<()> {
        let mut pending = vec![(source.to_owned(), destination.to_owned())];
        while let Some((source, destination)) = pending.pop() {
            if self.left_out.contains(&source) {
                continue;
            }
            let metadata = source.symlink_metadata()?;
            self.bytes += metadata.len().max(BLOCK_BYTES);
            if self.bytes > self.most_bytes {
                return Err(io::ErrorKind::QuotaExceeded.into());
            }
            if metadata.is_dir() {
                fs::create_dir_all(resolve(root, &destination)?)?;
                for entry in fs::read_dir(&source)? {
                    let name = entry?.file_name();
                    pending.push((source.join(&name), destination.join(&name)));
                }
            } else if let (Some(folder), Some(name)) =
                (destination.parent(), destination.file_name())
            {
                let folder = resolve(root, folder)?;
                fs::create_dir_all(&folder)?;
                replace(&folder.join(name), &source, &metadata, mode)?;
            }
        }
        Ok(())
    }
}

fn replace(place: &Path, source: &Path, metadata: &Metadata, mode: Option<u32>) -> io::Result<()> {
    if place.symlink_metadata().is_ok() {
        fs::remove_file(place)?;
    }
    if metadata.is_symlink() {
        symlink(fs::read_link(source)?, place)?;
    } else if metadata.is_file() {
        let mut copy = File::create_new(place)?;
        io::copy(&mut File::open(source)?, &mut copy)?;
        // In an image root may write to any file, and here the owner stands for root.
        let mode = mode.unwrap_or(mode_of(metadata)) & 0o777 | 0o600;
        set_mode(place, mode)?;
        copy.set_modified(metadata.modified()?)?;
    }
    Ok(())
}

#[cfg(unix)]
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_link_leads_out_of_the_root() {
        let root = tempfile::tempdir().unwrap();
        let root = root.path();
        fs::create_dir(root.join("a")).unwrap();
        for (name, target) in [("a/top", "/"), ("a/up", "../../.."), ("etc", "/a/etc"), ("o", "o")]
        {
            symlink(target, root.join(name)).unwrap();
        }
        for (path, inside) in [("a/top/x", "x"), ("/a/up/x", "x"), ("../etc/x", "a/etc/x")] {
            assert_eq!(resolve(root, Path::new(path)).unwrap(), root.join(inside));
        }
        assert!(resolve(root, Path::new("o/x")).is_err());
    }
}
