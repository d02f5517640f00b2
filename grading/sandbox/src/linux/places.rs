//! Where commands see what a setup gives them.

use std::path::{Path, PathBuf};

use crate::{Layer, Mount, Setup};

/// Files that every command may read and write.
pub const DEVICES: [&str; 5] =
    ["/dev/null", "/dev/zero", "/dev/full", "/dev/random", "/dev/urandom"];

/// Where programs write that ignore `TMPDIR`. Only with namespaces can each have its own.
pub const TEMPORARY_FOLDERS: [&str; 3] = ["/tmp", "/var/tmp", "/dev/shm"];

impl Setup {
    /// Whether this layer is asked for.
    pub(crate) fn has(&self, layer: Layer) -> bool {
        self.layers.contains(&layer)
    }

    /// Where commands see a mount.
    pub(crate) fn place_of<'a>(&self, mount: &'a Mount) -> &'a Path {
        if self.has(Layer::Namespaces) { &mount.target } else { &mount.source }
    }

    /// The folders in which commands may write, as they see them.
    pub(crate) fn writable_folders(&self) -> Vec<PathBuf> {
        let mut folders = Vec::new();
        for mount in self.mounts.iter().filter(|mount| mount.is_writable) {
            folders.push(self.place_of(mount).to_owned());
        }
        match (self.has(Layer::Namespaces), self.root_is_writable) {
            (true, true) => folders.extend(["/", "/dev/shm"].map(PathBuf::from)),
            (true, false) => folders.extend(TEMPORARY_FOLDERS.map(PathBuf::from)),
            (false, true) => folders.push(self.root.clone()),
            (false, false) => {}
        }
        folders
    }
}

/// Where the absolute `path` of a sandbox lies below its `root`.
pub fn below(root: &Path, path: impl AsRef<Path>) -> PathBuf {
    let path = path.as_ref();
    root.join(path.strip_prefix("/").unwrap_or(path))
}
