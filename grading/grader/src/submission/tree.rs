//! Writing a submission's files into its private folder, within limits.
//!
//! Nothing here follows a link. Links are made last, and each archive gets a folder that is new.

use std::collections::HashSet;
use std::fmt::Display;
use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use toolkit_sandbox::System;
use toolkit_suites::files::{RealPath, is_name_on_windows, mode_of, set_mode};
use toolkit_suites::{At, Error, Result};

use crate::cause::{Blank, Cause, Unusable};
use crate::encoding;
use crate::os::symlink;

/// For all of a submission, with the archives inside it.
pub const MAX_FILES: usize = 100_000;
/// Likewise.
pub const MAX_BYTES: u64 = 1 << 30;
const MAX_PATH_BYTES: usize = 1024;
const MAX_NAME_BYTES: usize = 255;

/// A private folder that is being filled. Every name is relative to its root.
pub struct Tree {
    root: PathBuf,
    files: usize,
    bytes: u64,
    now: SystemTime,
    /// The files so far, as they were spelt.
    written: HashSet<PathBuf>,
    /// The archives in it that have been unpacked or tried.
    pub(super) opened: Vec<Opened>,
    /// What staff should know about what was left out.
    pub notes: Vec<String>,
}

/// An archive inside a tree.
pub struct Opened {
    /// The archive's own name.
    pub archive: PathBuf,
    /// The folder that has its files, or why there is none.
    pub content: Result<PathBuf, Blank>,
}

/// A file, folder or link below some folder.
pub struct Entry {
    /// Its path from that folder.
    pub name: PathBuf,
    /// A link's own, not its target's.
    pub metadata: Metadata,
}

impl Tree {
    /// `root` is an empty folder, by its real path.
    pub fn new(root: &Path) -> Tree {
        let (root, now) = (root.to_owned(), SystemTime::now());
        Tree {
            root,
            files: 0,
            bytes: 0,
            now,
            written: HashSet::new(),
            opened: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// The folder that is filled.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Whether `name` was unpacked from an archive inside the tree.
    pub fn came_from_an_archive(&self, name: &Path) -> bool {
        self.opened.iter().any(|it| it.content.as_ref().is_ok_and(|top| name.starts_with(top)))
    }

    /// `name` in `folder`, with a number before it if it is taken.
    pub fn free_name(&self, folder: &Path, name: &str) -> PathBuf {
        let mut free = folder.join(name);
        let mut number = 1;
        while self.root.join(&free).symlink_metadata().is_ok() {
            number += 1;
            free = folder.join(format!("{number}-{name}"));
        }
        free
    }

    /// Makes an empty folder in `folder`, named `name` if that is free.
    pub fn new_folder(&mut self, folder: &Path, name: &str) -> Result<PathBuf, Unusable> {
        let new = self.free_name(folder, name);
        self.add_folder(&new)?;
        Ok(new)
    }

    /// Copies what is in `folder` into `place`, which holds no link. Links are copied as links,
    /// wherever they lead, since only the sandbox ever follows one.
    pub fn copy_folder(
        &mut self,
        folder: &Path,
        place: &Path,
        left_out: &[PathBuf],
    ) -> Result<(), Unusable> {
        let entries = files_in(folder, left_out)?;
        let raw: Vec<&[u8]> =
            entries.iter().map(|it| it.name.as_os_str().as_encoded_bytes()).collect();
        // Such names are left by an archiver that did not know their encoding.
        let is_foreign = raw.iter().any(|name| str::from_utf8(name).is_err());
        let encoding = if is_foreign { encoding::of_file_names(&raw) } else { encoding_rs::UTF_8 };
        let mut links = Vec::new();
        for (entry, raw) in entries.iter().zip(raw) {
            let (path, name) =
                (folder.join(&entry.name), place.join(encoding::decode(raw, encoding)));
            if entry.metadata.is_dir() {
                self.add_folder(&name)?;
            } else if entry.metadata.is_symlink() {
                links.push((name, fs::read_link(&path).at(&path)?));
            } else if entry.metadata.is_file() {
                self.copy_file(&path, &name)?;
            }
        }
        for (name, target) in links {
            self.add_link(&name, &target)?;
        }
        Ok(())
    }

    /// Copies the regular file at `path`.
    pub fn copy_file(&mut self, path: &Path, name: &Path) -> Result<(), Unusable> {
        let metadata = path.metadata().at(path)?;
        if !metadata.is_file() {
            return Err(Error::at(path, "not a regular file").into());
        }
        let content = File::open(path).at(path)?;
        self.add_file(name, metadata.len(), mode_of(&metadata), content)
    }

    /// Makes a folder, and those above it.
    pub fn add_folder(&mut self, name: &Path) -> Result<(), Unusable> {
        let place = self.admit(name, 0)?;
        fs::create_dir_all(&place).map_err(|error| blame(name, &place, error))
    }

    /// Makes a link, unless the way to it leads through another.
    pub fn add_link(&mut self, name: &Path, target: &Path) -> Result<(), Unusable> {
        let place = self.admit(name, 0)?;
        if name.ancestors().skip(1).any(|folder| self.root.join(folder).is_symlink()) {
            return Err(blame(name, &place, io::ErrorKind::NotADirectory.into()));
        }
        let made = self.make_folders_above(&place).and_then(|()| symlink(target, &place));
        made.map_err(|error| match System::here() {
            System::Windows => unfit_name(name, "it is a link, which needs Developer Mode"),
            _ => blame(name, &place, error),
        })
    }

    /// Writes a file that claims to have `size` bytes.
    pub fn add_file(
        &mut self,
        name: &Path,
        size: u64,
        mode: u32,
        content: impl Read,
    ) -> Result<(), Unusable> {
        let place = self.admit(name, size)?;
        self.check_spelling(name, &place)?;
        let created = self.make_folders_above(&place).and_then(|()| File::create(&place));
        let mut file = created.map_err(|error| blame(name, &place, error))?;
        let (mut content, mut chunk) = (content.take(size + 1), Vec::new());
        let (mut written, mut is_program, mut is_binary) = (0, mode & 0o100 != 0, false);
        loop {
            chunk.clear();
            if let Err(cause) = content.by_ref().take(1 << 16).read_to_end(&mut chunk) {
                return Err(damaged(format!("`{}`: {cause}", name.display())));
            }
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
            return Err(damaged(format!("`{}` is not of the size that it claims", name.display())));
        }
        set_mode(&place, if is_program { 0o755 } else { 0o644 }).at(&place)?;
        // Whatever the order of copying, `make` then finds build products older than their sources.
        let age = Duration::from_secs(if is_binary { 120 } else { 60 });
        Ok(file.set_modified(self.now - age).at(&place)?)
    }

    /// Windows and macOS take names that differ only in letter case for one.
    fn check_spelling(&mut self, name: &Path, place: &Path) -> Result<(), Unusable> {
        let is_new = self.written.insert(name.to_owned());
        if is_new && !System::here().isolates() && place.is_file() {
            return Err(unfit_name(name, "it differs from another only in letter case"));
        }
        Ok(())
    }

    fn make_folders_above(&self, place: &Path) -> io::Result<()> {
        fs::create_dir_all(place.parent().unwrap_or(&self.root))
    }

    /// Counts a new entry against the limits, and gives its real path.
    pub fn admit(&mut self, name: &Path, size: u64) -> Result<PathBuf, Unusable> {
        self.files += 1;
        self.bytes = self.bytes.saturating_add(size);
        let has_long_name = name.iter().any(|part| part.len() > MAX_NAME_BYTES);
        if self.files > MAX_FILES {
            Err(too_many_files())
        } else if self.bytes > MAX_BYTES {
            Err(too_large(format!("it unpacks to more than the limit of {} GiB", MAX_BYTES >> 30)))
        } else if name.as_os_str().len() > MAX_PATH_BYTES || has_long_name {
            Err(too_large(format!(
                "a path is longer than the limit of {MAX_PATH_BYTES} bytes, or a name than \
                 {MAX_NAME_BYTES}"
            )))
        } else if cfg!(windows) && !name.iter().all(|it| is_name_on_windows(&it.to_string_lossy()))
        {
            Err(unfit_name(name, "that name is not allowed"))
        } else {
            Ok(self.root.join(name))
        }
    }
}

/// It has more than [`MAX_FILES`].
pub fn too_many_files() -> Unusable {
    too_large(format!("it has more than the limit of {MAX_FILES} files"))
}

/// It is over one of our limits, which says nothing about the work in it.
pub fn too_large(detail: impl Display) -> Unusable {
    let remedy = "put a folder with only the project in its place";
    Cause::new("the hand-in is too large to unpack", remedy).because(detail).into()
}

/// It may have been damaged on its way to us.
pub fn damaged(detail: impl Display) -> Unusable {
    let detail: String = detail.to_string().chars().take(200).collect();
    let remedy = "download it again, or put a folder with its files in its place";
    Cause::new("an archive is damaged", remedy).because(detail).into()
}

/// The file is fine on Linux, where it will be graded.
pub fn unfit_name(name: &Path, why: &str) -> Unusable {
    let summary = format!("it has a file that {} cannot hold", System::here());
    let cause = Cause::new(summary, "rename or remove it, or use Linux or WSL");
    cause.because(format!("`{}`: {why}", name.display())).into()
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

/// Whether it is one of the files that macOS adds to folders and archives.
pub fn is_mac_metadata(name: &Path) -> bool {
    name.iter().any(|part| {
        part == "__MACOSX" || part == ".DS_Store" || part.as_encoded_bytes().starts_with(b"._")
    })
}

/// Everything below a folder, in order of path, with no link followed. It stops soon after the
/// limit on files. `left_out` holds real paths.
pub fn files_in(root: &Path, left_out: &[PathBuf]) -> Result<Vec<Entry>> {
    let root = root.real_path().at(root)?;
    let left_out: HashSet<&PathBuf> = left_out.iter().collect();
    let (mut entries, mut pending) = (Vec::new(), vec![PathBuf::new()]);
    while entries.len() <= MAX_FILES
        && let Some(folder) = pending.pop()
    {
        let path = root.join(&folder);
        for entry in fs::read_dir(&path).at(&path)? {
            let entry = entry.at(&path)?;
            let (name, metadata) = (folder.join(entry.file_name()), entry.metadata().at(&path)?);
            if is_mac_metadata(&name) || left_out.contains(&entry.path()) {
                continue;
            }
            if metadata.is_dir() && name.as_os_str().len() <= MAX_PATH_BYTES {
                pending.push(name.clone());
            }
            entries.push(Entry { name, metadata });
        }
    }
    entries.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(entries)
}
