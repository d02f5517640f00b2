//! Writing a submission's files into its private folder, within limits.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use toolkit_suites::{At, Error, Result};

use super::Unusable;
use super::archive::decode_name;

pub const MAX_FILES: usize = 100_000;
pub const MAX_BYTES: u64 = 1 << 30;
const MAX_PATH_BYTES: usize = 1024;
const MAX_NAME_BYTES: usize = 255;

pub struct Tree<'a> {
    root: &'a Path,
    files: usize,
    bytes: u64,
    now: SystemTime,
}

impl<'a> Tree<'a> {
    pub fn new(root: &'a Path) -> Tree<'a> {
        Tree { root, files: 0, bytes: 0, now: SystemTime::now() }
    }

    /// Links are copied as links. Only the sandbox ever follows one.
    pub fn copy_folder(&mut self, folder: &Path, left_out: &[PathBuf]) -> Result<(), Unusable> {
        let mut links = Vec::new();
        for (name, metadata) in files_in(folder, left_out)? {
            let path = folder.join(&name);
            let name: PathBuf =
                name.iter().map(|part| decode_name(part.as_encoded_bytes())).collect();
            if metadata.is_dir() {
                self.add_folder(&name)?;
            } else if metadata.is_symlink() {
                links.push((self.admit(&name, 0)?, name, fs::read_link(&path).at(&path)?));
            } else if metadata.is_file() {
                let content = File::open(&path).at(&path)?;
                self.add_file(&name, metadata.len(), metadata.permissions().mode(), content)?;
            }
        }
        // They come last, so that nothing is written through one whose name decodes like a folder's.
        for (place, name, target) in links {
            symlink(target, &place).map_err(|error| blame(&name, &place, error))?;
        }
        Ok(())
    }

    pub fn add_folder(&mut self, name: &Path) -> Result<(), Unusable> {
        let place = self.admit(name, 0)?;
        fs::create_dir_all(&place).map_err(|error| blame(name, &place, error))
    }

    pub fn add_file(
        &mut self,
        name: &Path,
        size: u64,
        mode: u32,
        content: impl Read,
    ) -> Result<(), Unusable> {
        let place = self.admit(name, size)?;
        let create = || {
            fs::create_dir_all(place.parent().unwrap_or(self.root))
                .and_then(|()| File::create(&place))
        };
        let mut file = create().map_err(|error| blame(name, &place, error))?;
        let (mut content, mut chunk) = (content.take(size + 1), Vec::new());
        let (mut written, mut is_program, mut is_binary) = (0, mode & 0o100 != 0, false);
        loop {
            chunk.clear();
            let read = content.by_ref().take(1 << 16).read_to_end(&mut chunk);
            read.map_err(|cause| {
                Unusable::Refused(format!("`{}` is damaged: {cause}", name.display()))
            })?;
            if chunk.is_empty() {
                break;
            }
            if written == 0 {
                // Archives made on Windows have no execute bits.
                is_program |= chunk.starts_with(b"#!") || chunk.starts_with(b"\x7fELF");
                is_binary = chunk.contains(&0);
            }
            written += chunk.len() as u64;
            file.write_all(&chunk).at(&place)?;
        }
        if written != size {
            return Err(Unusable::Refused(format!(
                "`{}` is not of the size that it claims",
                name.display()
            )));
        }
        file.set_permissions(fs::Permissions::from_mode(if is_program { 0o755 } else { 0o644 }))
            .at(&place)?;
        // Whatever the order of copying, `make` then finds build products older than their sources.
        let age = Duration::from_secs(if is_binary { 120 } else { 60 });
        Ok(file.set_modified(self.now - age).at(&place)?)
    }

    fn admit(&mut self, name: &Path, size: u64) -> Result<PathBuf, Unusable> {
        self.files += 1;
        self.bytes = self.bytes.saturating_add(size);
        let problem = if self.files > MAX_FILES {
            format!("it has more than the limit of {MAX_FILES} files")
        } else if self.bytes > MAX_BYTES {
            format!("it unpacks to more than the limit of {} GiB", MAX_BYTES >> 30)
        } else if name.as_os_str().len() > MAX_PATH_BYTES
            || name.iter().any(|part| part.len() > MAX_NAME_BYTES)
        {
            format!(
                "a path is longer than the limit of {MAX_PATH_BYTES} bytes, or a name than {MAX_NAME_BYTES}"
            )
        } else {
            return Ok(self.root.join(name));
        };
        Err(Unusable::Refused(problem))
    }
}

fn blame(name: &Path, place: &Path, error: io::Error) -> Unusable {
    use io::ErrorKind::{AlreadyExists, IsADirectory, NotADirectory};
    match error.kind() {
        AlreadyExists | IsADirectory | NotADirectory => {
            Unusable::Refused(format!("`{}` uses one name for a file and a folder", name.display()))
        }
        _ => Error::at(place, error).into(),
    }
}

pub fn is_litter(name: &Path) -> bool {
    name.iter().any(|part| {
        part == "__MACOSX" || part == ".DS_Store" || part.as_encoded_bytes().starts_with(b"._")
    })
}

/// Everything below a folder, relative to it, with each folder before its content and no link
/// followed. It stops soon after the limit on files. `left_out` holds real paths.
pub fn files_in(root: &Path, left_out: &[PathBuf]) -> Result<Vec<(PathBuf, Metadata)>> {
    let root = root.canonicalize().at(root)?;
    let (mut files, mut pending) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(folder) = pending.pop().filter(|_| files.len() <= MAX_FILES) {
        let path = root.join(&folder);
        for entry in fs::read_dir(&path).at(&path)? {
            let entry = entry.at(&path)?;
            let (name, metadata) = (folder.join(entry.file_name()), entry.metadata().at(&path)?);
            if is_litter(&name) || left_out.contains(&entry.path()) {
                continue;
            }
            if metadata.is_dir() && name.as_os_str().len() <= MAX_PATH_BYTES {
                pending.push(name.clone());
            }
            files.push((name, metadata));
        }
    }
    files.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(files)
}
