//! Which of the host's files a submission may read.

use std::collections::BTreeSet;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::{search_path, toolchain_variables};

const SYSTEM: [&str; 12] = [
    "/bin",
    "/etc",
    // It may be a link to a file elsewhere, and a build with a network needs it.
    "/etc/resolv.conf",
    "/lib",
    "/lib32",
    "/lib64",
    "/nix/store",
    "/sbin",
    "/snap",
    "/usr",
    "/sys/devices/system/cpu",
    "/sys/kernel/mm",
];

/// What a toolchain keeps beside its `bin`.
const BESIDE_BIN: [&str; 8] =
    ["conf", "include", "jmods", "lib", "lib64", "libexec", "pyvenv.cfg", "release"];

/// The folders on `PATH`, and each `bin` that a link in one of them leads to, as
/// `/usr/local/bin/gradle` may lead to `/opt/gradle/bin`.
fn program_folders() -> BTreeSet<PathBuf> {
    let mut folders = BTreeSet::new();
    for folder in search_path() {
        for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
            if entry.file_type().is_ok_and(|kind| kind.is_symlink())
                && let Ok(program) = entry.path().canonicalize()
                && let Some(home) = program.parent()
                && home.ends_with("bin")
            {
                folders.insert(home.to_owned());
            }
        }
        folders.insert(folder);
    }
    folders
}

/// The folder that keeps other users from `path`, if one does. With namespaces, only what is
/// `mounted` counts, since the folders above a mount are made anew.
pub fn closed_to_others<'a>(path: &'a Path, mounted: Option<&[PathBuf]>) -> Option<&'a Path> {
    path.ancestors().find(|folder| {
        let counts = mounted.is_none_or(|all| all.iter().any(|top| folder.starts_with(top)));
        counts && folder.metadata().is_ok_and(|it| it.mode() & 0o001 == 0)
    })
}

/// The system's folders, the toolchains on `PATH` and `extra`, less all that lies in `secrets`.
/// No path in the result lies below another. A link stands for itself, not for its target.
pub fn visible_paths(extra: &[PathBuf], secrets: &[PathBuf]) -> Vec<PathBuf> {
    let mut wanted: Vec<PathBuf> = SYSTEM.iter().map(PathBuf::from).chain(extra.to_vec()).collect();
    wanted.extend(toolchain_variables().into_iter().map(|(_, folder)| folder));
    let is_too_wide = |folder: &Path| {
        let private = [env::home_dir(), Some(env::temp_dir())];
        private.iter().flatten().any(|private| private.starts_with(folder))
    };
    for folder in program_folders() {
        let parent = folder.parent().unwrap_or(&folder);
        if folder.ends_with("shims") {
            // Version managers such as pyenv keep all their versions next to the shims.
            wanted.push(parent.to_owned());
        } else if folder.ends_with("bin") {
            wanted.extend(BESIDE_BIN.map(|name| parent.join(name)));
        }
        wanted.push(folder);
    }
    wanted.retain(|path| extra.contains(path) || !is_too_wide(path));

    let mut real = BTreeSet::new();
    for path in &wanted {
        add_with_links(path, &mut real, 0);
    }
    let secrets: Vec<_> = secrets.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let mut visible = Vec::new();
    for path in
        real.iter().filter(|path| !path.ancestors().skip(1).any(|above| real.contains(above)))
    {
        add_without(path, &secrets, &mut visible);
    }
    visible
}

/// Adds the real place of `path`, and every link on the way there.
fn add_with_links(path: &Path, paths: &mut BTreeSet<PathBuf>, depth: usize) {
    const LONGEST_CHAIN: usize = 40;
    let Ok(real) = path.canonicalize() else { return };
    paths.insert(real);
    if depth >= LONGEST_CHAIN {
        return;
    }
    for link in path.ancestors() {
        if let (Ok(target), Some(Ok(folder))) =
            (fs::read_link(link), link.parent().map(Path::canonicalize))
        {
            paths.insert(folder.join(link.file_name().unwrap_or_default()));
            if link == path {
                add_with_links(&folder.join(target), paths, depth + 1);
            }
        }
    }
}

/// Neither Landlock nor a bind mount has exceptions, so a folder with a secret is taken apart.
fn add_without(path: &Path, secrets: &[PathBuf], visible: &mut Vec<PathBuf>) {
    if secrets.iter().any(|secret| path.starts_with(secret)) || path.to_str().is_none() {
        return;
    }
    if !secrets.iter().any(|secret| secret.starts_with(path)) {
        return visible.push(path.to_owned());
    }
    for entry in fs::read_dir(path).into_iter().flatten().flatten() {
        add_without(&entry.path(), secrets, visible);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_is_cut_out_of_a_readable_folder() {
        let scratch = tempfile::tempdir().unwrap();
        let root = scratch.path().canonicalize().unwrap();
        for folder in ["course/cases", "course/tools", "jdk"] {
            fs::create_dir_all(root.join(folder)).unwrap();
        }
        let mut visible = visible_paths(std::slice::from_ref(&root), &[root.join("course/cases")]);
        visible.retain(|path| path.starts_with(&root));
        visible.sort();
        assert_eq!(visible, [root.join("course/tools"), root.join("jdk")]);
    }
}
