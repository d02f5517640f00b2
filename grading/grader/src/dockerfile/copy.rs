//! `COPY` and `ADD`, by Docker's rules.
//!
//! - A folder is never copied itself, only what is in it. So `COPY ./* /app/` puts `src/a.c` at
//!   `/app/a.c`.
//! - A file goes into the destination if that ends in a slash or is a folder, and else becomes it.
//! - A wildcard matches within one name, and matches hidden files too.
//! - No path leads out of the context or the image, whether by `..` or by a link.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::CopyStep;
use crate::copier::{Copier, resolve};
use crate::pattern::Pattern;

/// A file or folder that a step names.
pub struct Source {
    /// Its real path, with links followed.
    pub path: PathBuf,
    /// The name by which it was asked for.
    name: PathBuf,
}

/// What `pattern` names below `top`, in order.
pub fn find(top: &Path, pattern: &str) -> io::Result<Vec<Source>> {
    let mut matches = vec![PathBuf::new()];
    for part in pattern.split('/').filter(|part| !matches!(*part, "" | ".")) {
        if !Pattern::has_wildcard(part) {
            matches = matches.iter().map(|path| path.join(part)).collect();
            continue;
        }
        let Some(wildcard) = Pattern::new(part) else { return Ok(Vec::new()) };
        let mut found = Vec::new();
        for folder in &matches {
            for entry in fs::read_dir(resolve(top, folder)?).into_iter().flatten() {
                let name = entry?.file_name();
                if wildcard.matches(&name) {
                    found.push(folder.join(name));
                }
            }
            // Links that lead in a circle could make each wildcard multiply the matches.
            if found.len() > MAX_MATCHES {
                return Err(io::Error::other("a wildcard matches too many files"));
            }
        }
        found.sort();
        matches = found;
    }
    let mut sources = Vec::new();
    for name in matches {
        let path = resolve(top, &name)?;
        if path.exists() {
            sources.push(Source { path, name: name.file_name().unwrap_or_default().into() });
        }
    }
    Ok(sources)
}

const MAX_MATCHES: usize = 100_000;

/// Copies one of a step's sources into the image at `root`. `is_alone` says that it is the only one.
pub fn copy(
    source: &Source,
    step: &CopyStep,
    is_alone: bool,
    root: &Path,
    copier: &mut Copier,
) -> io::Result<()> {
    let is_folder = step.is_into_folder || !is_alone || resolve(root, &step.destination)?.is_dir();
    let destination = if is_folder && !source.path.is_dir() {
        step.destination.join(&source.name)
    } else {
        step.destination.clone()
    };
    copier.copy(&source.path, root, &destination, step.mode)
}
