//! What `{assignment}` holds.
//!
//! Students' code can read it, and the assignment's folder may hold anything: last year's answers,
//! a pack, a repository. So it is a copy, of only what the commands name.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use toolkit_suites::files::{RealPath, name_of, visible_entries};
use toolkit_suites::{At, Error, Result};

use crate::fingerprint::Fingerprint;
use crate::pattern::Pattern;

pub const PLACEHOLDER: &str = "{assignment}";

/// A file at the top of the folder may need its neighbours of these kinds.
const CODE_EXTENSIONS: [&str; 11] = ["a", "c", "h", "hpp", "inc", "ld", "o", "py", "s", "sh", "so"];
/// Deeper than this, a folder links to itself.
const DEEPEST: usize = 32;

pub struct StaffFiles {
    /// From the assignment's folder.
    pub names: BTreeSet<PathBuf>,
    /// Of their names and contents. `None` if no command has the placeholder.
    pub digest: Option<String>,
}

impl StaffFiles {
    /// `{assignment}/rt/lib.c` brings all of `rt`, less what lies in `secrets`.
    pub fn find(commands: &[&str], folder: &Path, secrets: &[PathBuf]) -> Result<StaffFiles> {
        let secrets: Vec<_> = secrets.iter().filter_map(|path| path.real_path().ok()).collect();
        let mut files = StaffFiles { names: BTreeSet::new(), digest: None };
        let paths: Vec<String> = commands.iter().flat_map(|command| paths_in(command)).collect();
        if paths.is_empty() {
            return Ok(files);
        }
        for path in &paths {
            let real = folder.join(path).real_path();
            let is_secret = real.is_ok_and(|real| secrets.iter().any(|it| real.starts_with(it)));
            if is_secret || path.split('/').any(|part| part == "..") {
                let problem = "only files in the assignment's folder that students may see";
                return Err(Error::new(format!("{PLACEHOLDER}/{path}: it can hold {problem}")));
            }
            for entry in entries_for(path, folder)? {
                files.add(folder, Path::new(&name_of(&entry)), &secrets)?;
            }
        }
        let mut digest = Fingerprint::default();
        for name in &files.names {
            digest.add(name.as_os_str().as_encoded_bytes());
            digest.add_file(&folder.join(name))?;
        }
        Ok(StaffFiles { digest: Some(digest.text()), ..files })
    }

    fn add(&mut self, folder: &Path, name: &Path, secrets: &[PathBuf]) -> Result<()> {
        let path = folder.join(name);
        let real = path.real_path().at(&path)?;
        if secrets.iter().any(|secret| real.starts_with(secret)) {
            return Ok(());
        }
        if name.iter().count() > DEEPEST {
            return Err(Error::at(&path, "a link leads back to a folder above it"));
        }
        if real.is_dir() {
            for entry in visible_entries(&path)? {
                self.add(folder, &name.join(entry.file_name().unwrap_or_default()), secrets)?;
            }
        } else if real.is_file() {
            self.names.insert(name.to_owned());
        }
        Ok(())
    }
}

/// What follows each `{assignment}/` in a command. It is empty for the folder itself.
fn paths_in(command: &str) -> Vec<String> {
    let mut paths = Vec::new();
    for rest in command.split(PLACEHOLDER).skip(1) {
        let is_end = |c: char| c.is_whitespace() || ";&|<>(),:".contains(c);
        let word = rest.split(is_end).next().unwrap_or_default().replace(['"', '\''], "");
        paths.push(word.trim_start_matches('/').trim_start_matches("./").to_owned());
    }
    paths
}

/// The entries of `folder` that `path` calls for.
fn entries_for(path: &str, folder: &Path) -> Result<Vec<PathBuf>> {
    let first = path.split('/').next().unwrap_or_default();
    // Another placeholder may stand for any text.
    let first = first.replace("{lang}", "*");
    let pattern = Pattern::new(&first);
    let is_named = |entry: &Path| pattern.as_ref().is_some_and(|it| it.matches(name_of(entry)));
    let takes_neighbours = !path.contains('/') && (path.is_empty() || !folder.join(path).is_dir());
    let is_code = |entry: &Path| {
        let extension = entry.extension().unwrap_or_default().to_ascii_lowercase();
        entry.is_file() && CODE_EXTENSIONS.iter().any(|known| extension == *known)
    };
    let mut entries = visible_entries(folder)?;
    entries.retain(|entry| is_named(entry) || takes_neighbours && is_code(entry));
    Ok(entries)
}
