//! The ways in which a git repository lies on disk. Git itself runs only in the sandbox.

use std::fs;
use std::path::{Path, PathBuf};

use toolkit_suites::files::RealPath;
use toolkit_suites::{At, Result, text_file};

use super::Tree;
use crate::cause::Unusable;

/// The repository of a folder whose `.git` is only a file that points to it.
pub struct Elsewhere {
    /// Has the objects, branches and tags.
    pub shared: PathBuf,
    /// Has this folder's `HEAD`. For a submodule it is the same as `shared`.
    pub own: PathBuf,
}

/// Finds the repository of a linked work tree or a submodule.
///
/// A student could point to a classmate's repository, or to the staff's. So one is followed only if
/// it points back, which nobody but its owner can arrange.
pub fn kept_elsewhere(folder: &Path) -> Option<Elsewhere> {
    let folder = folder.real_path().ok()?;
    let pointer = read_regular(&folder.join(".git"))?;
    let own = folder.join(pointer.strip_prefix("gitdir:")?.trim()).real_path().ok()?;
    let leads_to =
        |path: &str, place: &Path| own.join(path.trim()).real_path().is_ok_and(|it| it == place);
    if own.starts_with(&folder) {
        return None;
    }
    if let Some(back) = read_regular(&own.join("gitdir")) {
        let worktrees = own.parent()?;
        let is_linked = worktrees.ends_with("worktrees") && leads_to(&back, &folder.join(".git"));
        let shared = worktrees.parent()?.to_owned();
        return (is_linked && is_bare(&shared)).then_some(Elsewhere { shared, own });
    }
    let settings = read_regular(&own.join("config"))?;
    let back = settings.lines().find_map(|line| line.trim().strip_prefix("worktree ="))?;
    leads_to(back, &folder).then(|| Elsewhere { shared: own.clone(), own })
}

fn read_regular(path: &Path) -> Option<String> {
    if path.symlink_metadata().ok()?.is_file() { text_file::read(path).ok() } else { None }
}

/// Gives the copy of `folder` at `place` a repository of its own, if its real one is elsewhere.
pub fn bring_along(folder: &Path, place: &Path, tree: &mut Tree) -> Result<(), Unusable> {
    let Some(elsewhere) = kept_elsewhere(folder) else { return Ok(()) };
    let git = place.join(".git");
    let real = tree.root().join(&git);
    fs::remove_file(&real).at(&real)?;
    // These belong to other work trees, which may be other students'.
    let left_out = ["worktrees", "index", "HEAD"].map(|name| elsewhere.shared.join(name));
    tree.copy_folder(&elsewhere.shared, &git, &left_out)?;
    if elsewhere.own.join("HEAD").is_symlink() {
        return Ok(());
    }
    tree.copy_file(&elsewhere.own.join("HEAD"), &git.join("HEAD"))
}

/// Whether `folder` is a repository with no work tree.
pub fn is_bare(folder: &Path) -> bool {
    ["HEAD", "objects", "refs"].iter().all(|name| folder.join(name).symlink_metadata().is_ok())
}

/// Whether `folder` is the top of a repository of any kind.
pub fn is_repository(folder: &Path) -> bool {
    folder.join(".git").symlink_metadata().is_ok() || is_bare(folder)
}

/// Turns a bare repository into one with nothing checked out.
pub fn give_work_tree(folder: &Path) -> Result<()> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder).at(folder)? {
        entries.push(entry.at(folder)?.file_name());
    }
    let git = folder.join(".git");
    fs::create_dir(&git).at(&git)?;
    for name in entries {
        fs::rename(folder.join(&name), git.join(&name)).at(folder)?;
    }
    Ok(())
}
