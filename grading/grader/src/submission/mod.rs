//! What students hand in: folders, archives and git repositories.

mod archive;
mod tree;

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use toolkit_suites::files::{name_of, visible_entries};
use toolkit_suites::{At, Error, Result};
use tree::Tree;
pub use tree::files_in;

use crate::fingerprint::Fingerprint;

#[derive(Clone, Debug)]
pub struct Submission {
    pub name: String,
    pub path: PathBuf,
}

/// Why a submission cannot be unpacked.
#[derive(Debug)]
pub enum Unusable {
    /// It is the student's to put right.
    Refused(String),
    OurFailure(Error),
}

impl From<Error> for Unusable {
    fn from(error: Error) -> Unusable {
        Unusable::OurFailure(error)
    }
}

/// The submissions in a folder in order of name, and the files there that are none.
pub fn find(folder: &Path, left_out: &[PathBuf]) -> Result<(Vec<Submission>, Vec<PathBuf>)> {
    let mut entries = visible_entries(folder)?;
    entries.retain(|path| path.canonicalize().map_or(true, |real| !left_out.contains(&real)));
    let (found, strays): (Vec<_>, Vec<_>) = entries
        .into_iter()
        .partition(|path| path.is_dir() || archive::stem(&name_of(path)).is_some());
    let mut found: Vec<_> = found.iter().map(|path| Submission::at(path)).collect();
    found.sort_by(|a, b| a.name.cmp(&b.name));
    if let Some([a, b]) = found.windows(2).find(|pair| pair[0].name == pair[1].name) {
        let message =
            format!("{} is also a submission of `{}`; keep one", name_of(&b.path), a.name);
        return Err(Error::at(&a.path, message));
    }
    Ok((found, strays))
}

impl Submission {
    pub fn at(path: &Path) -> Submission {
        let real = path.canonicalize().unwrap_or_default();
        let name = path.file_name().or(real.file_name()).unwrap_or_default();
        let name = archive::decode_name(name.as_encoded_bytes());
        let stem = if path.is_dir() { name.strip_suffix(".git") } else { archive::stem(&name) };
        Submission {
            name: stem.filter(|stem| !stem.is_empty()).unwrap_or(&name).to_owned(),
            path: path.to_owned(),
        }
    }

    /// Of its content alone, so that copying it elsewhere changes nothing.
    pub fn fingerprint(&self, left_out: &[PathBuf]) -> Result<Fingerprint> {
        let mut fingerprint = Fingerprint::default();
        if !self.path.is_dir() {
            fingerprint.add_file(&self.path)?;
            return Ok(fingerprint);
        }
        for (name, metadata) in files_in(&self.path, left_out)? {
            // Git rewrites its other files when it is only looked at.
            let in_git = name.strip_prefix(".git").ok();
            if in_git.is_some_and(|name| {
                !["HEAD", "refs", "packed-refs"].iter().any(|it| name.starts_with(it))
            }) {
                continue;
            }
            let path = self.path.join(&name);
            fingerprint.add(name.as_os_str().as_encoded_bytes());
            if metadata.is_symlink() {
                fingerprint.add(fs::read_link(&path).at(&path)?.as_os_str().as_encoded_bytes());
            } else if metadata.is_file() && metadata.len() <= tree::MAX_BYTES {
                fingerprint.add_value(&(metadata.mode() & 0o100));
                fingerprint.add_file(&path)?;
            }
        }
        Ok(fingerprint)
    }

    /// Makes a private copy in the empty folder `place`, and gives the folder that is its top.
    /// A lone folder is stepped into, unless `is_expected` says that staff's commands name it.
    pub fn unpack(
        &self,
        place: &Path,
        left_out: &[PathBuf],
        is_expected: impl Fn(&str) -> bool,
    ) -> Result<PathBuf, Unusable> {
        let mut tree = Tree::new(place);
        // Gradebooks hand over a folder for each student, with the upload in it.
        let entries = if self.path.is_dir() { visible_entries(&self.path)? } else { Vec::new() };
        match &entries[..] {
            [] if !self.path.is_dir() => archive::unpack(&self.path, &mut tree)?,
            [only]
                if only.is_file()
                    && !only.is_symlink()
                    && archive::stem(&name_of(only)).is_some() =>
            {
                archive::unpack(only, &mut tree)?;
            }
            _ => tree.copy_folder(&self.path, left_out)?,
        }
        let mut top = place.to_owned();
        while let [only] = &visible_entries(&top)?[..]
            && only.is_dir()
            && !only.is_symlink()
            && only.to_str().is_some()
            && !top.join(".git").exists()
            && !is_expected(&name_of(only))
        {
            top = only.clone();
        }
        Ok(top)
    }
}
