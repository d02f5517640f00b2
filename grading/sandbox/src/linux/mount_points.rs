//! Places for the mounts in the folder that becomes a sandbox's `/`.
//!
//! That folder may have files of its own, and the host's then go around them. If it holds
//! `usr/src/app`, the host's `/usr` is taken apart:
//!
//! ```text
//! /usr            the folder's own
//! /usr/bin        the host's, mounted
//! /usr/src        the folder's own
//! /usr/src/app    the folder's own
//! /usr/src/linux  the host's, mounted
//! ```
//!
//! An earlier command may have left links in the folder, so none is ever followed. The places are
//! removed afterwards, which leaves only what commands wrote.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use super::places::{DEVICES, TEMPORARY_FOLDERS, below};
use crate::Mount;

/// The places that were made, which go when this is dropped.
pub struct MountPoints {
    root: PathBuf,
    /// What is left to mount, each folder before what lies in it.
    pub mounts: Vec<Mount>,
    /// In the order in which they were made.
    made: Vec<Made>,
}

enum Made {
    Folder(PathBuf),
    File(PathBuf),
    Link { place: PathBuf, target: PathBuf },
}

impl MountPoints {
    /// Makes room in `root`, a real path, for `mounts` and for what every sandbox has.
    pub fn make(root: &Path, mounts: &[Mount]) -> io::Result<MountPoints> {
        let mut points = MountPoints { root: root.to_owned(), mounts: vec![], made: vec![] };
        for folder in TEMPORARY_FOLDERS.into_iter().chain(["/proc"]) {
            points.require_folder(Path::new(folder))?;
        }
        for (name, ending) in [("fd", ""), ("stdin", "/0"), ("stdout", "/1"), ("stderr", "/2")] {
            let target = format!("/proc/self/fd{ending}");
            points.add_link(&Path::new("/dev").join(name), target.into())?;
        }
        for device in DEVICES {
            if !points.add_place(Path::new(device), false)? {
                return Err(in_the_way(Path::new(device)));
            }
        }
        let mut mounts = mounts.to_vec();
        mounts.sort_by(|a, b| a.target.cmp(&b.target));
        for mount in mounts {
            points.add(mount)?;
        }
        points.close_ways_through_tmp();
        Ok(points)
    }

    /// A folder that only leads to a mount looks like the host's, so a write to it must fail, even
    /// where it lies in `/tmp`.
    fn close_ways_through_tmp(&mut self) {
        for made in &self.made {
            if let Made::Folder(place) = made
                && let Ok(inside) = place.strip_prefix(&self.root)
                && inside.parent() == Some(Path::new("tmp"))
            {
                self.mounts.insert(0, Mount::readable(place).shown_at(Path::new("/").join(inside)));
            }
        }
    }

    fn add(&mut self, mount: Mount) -> io::Result<()> {
        if let Some(outer) = self.mounts.iter().find(|it| mount.target.starts_with(&it.target)) {
            // A writable folder over a part of a readable one needs no new place.
            if mount.is_writable && !outer.is_writable && mount.target.is_dir() {
                self.mounts.push(mount);
            }
        } else if mount.is_writable {
            self.require_folder(&mount.target)?;
            self.mounts.push(mount);
        } else if self.add_folders(mount.target.parent().unwrap_or(&mount.target))? {
            self.add_readable(&mount.source, &mount.target)?;
        }
        Ok(())
    }

    fn add_readable(&mut self, source: &Path, target: &Path) -> io::Result<()> {
        let Ok(kind) = source.symlink_metadata() else { return Ok(()) };
        if kind.is_symlink() {
            // A link may lead to what must stay hidden, so what lies beyond it is only linked to.
            if let (true, Ok(real)) = (self.has_folder(target), source.canonicalize()) {
                return self.link_to_entries(&real, target);
            }
            self.add_link(target, fs::read_link(source)?)?;
        } else if self.add_place(target, kind.is_dir())? {
            self.mounts.push(Mount::readable(source).shown_at(target));
        } else if self.has_folder(target) {
            for entry in fs::read_dir(source).into_iter().flatten().flatten() {
                if entry.file_name().to_str().is_some() {
                    self.add_readable(&entry.path(), &target.join(entry.file_name()))?;
                }
            }
        }
        Ok(())
    }

    fn link_to_entries(&mut self, source: &Path, target: &Path) -> io::Result<()> {
        for entry in fs::read_dir(source).into_iter().flatten().flatten() {
            let inner = target.join(entry.file_name());
            if self.has_folder(&inner) {
                self.link_to_entries(&entry.path(), &inner)?;
            } else {
                self.add_link(&inner, entry.path())?;
            }
        }
        Ok(())
    }

    fn has_folder(&self, path: &Path) -> bool {
        below(&self.root, path).symlink_metadata().is_ok_and(|kind| kind.is_dir())
    }

    fn require_folder(&mut self, path: &Path) -> io::Result<()> {
        if self.add_folders(path)? { Ok(()) } else { Err(in_the_way(path)) }
    }

    /// Says whether `path` is now a folder with no link on the way to it.
    fn add_folders(&mut self, path: &Path) -> io::Result<bool> {
        let mut folder = PathBuf::new();
        for name in path {
            folder.push(name);
            if !self.has_folder(&folder) && !self.add_place(&folder, true)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Makes an empty folder or file, and says whether the name was free.
    fn add_place(&mut self, path: &Path, is_folder: bool) -> io::Result<bool> {
        let place = below(&self.root, path);
        if place.symlink_metadata().is_ok() {
            return Ok(false);
        }
        if is_folder {
            fs::create_dir(&place)?;
            self.made.push(Made::Folder(place));
        } else {
            File::create_new(&place)?;
            self.made.push(Made::File(place));
        }
        Ok(true)
    }

    /// Makes a link, if the name is free.
    fn add_link(&mut self, path: &Path, target: PathBuf) -> io::Result<()> {
        let place = below(&self.root, path);
        if place.symlink_metadata().is_err() {
            symlink(&target, &place)?;
            self.made.push(Made::Link { place, target });
        }
        Ok(())
    }
}

fn in_the_way(path: &Path) -> io::Error {
    io::Error::other(format!("a file is in the way of {}", path.display()))
}

impl Drop for MountPoints {
    fn drop(&mut self) {
        for made in self.made.iter().rev() {
            let (Made::Folder(place) | Made::File(place) | Made::Link { place, .. }) = made;
            // A command may have put a link in the place of a folder on the way.
            let folder = place.parent().unwrap_or(place);
            if !folder.canonicalize().is_ok_and(|real| real == folder) {
                continue;
            }
            let _ = match made {
                Made::Folder(_) => fs::remove_dir(place),
                Made::Link { target, .. } if fs::read_link(place).ok().as_ref() != Some(target) => {
                    continue;
                }
                _ => fs::remove_file(place),
            };
        }
    }
}
