//! One file or folder in a class's folder.

use std::fs;
use std::path::{Path, PathBuf};

use toolkit_suites::files::mode_of;
use toolkit_suites::{At, Result};

use super::tree::{MAX_BYTES, files_in};
use super::{archive, repository};
use crate::fingerprint::Fingerprint;
use crate::identity::Download;

/// A file with one of these endings may be all that a student hands in.
pub const SOURCE_EXTENSIONS: [&str; 27] = [
    "c", "cc", "cpp", "cs", "cxx", "dart", "g4", "go", "h", "hpp", "hs", "jar", "java", "js", "kt",
    "l", "lua", "ml", "pl", "py", "rb", "rkt", "rs", "scala", "sh", "ts", "y",
];

/// Git rewrites these when it is only looked at, and no commit or tag changes with them.
const VOLATILE_IN_GIT: [&str; 5] = ["index", "logs", "objects", "FETCH_HEAD", "ORIG_HEAD"];

/// A folder, an archive or another file that a student handed in.
#[derive(Clone, Debug)]
pub struct Upload {
    /// Where it lies.
    pub path: PathBuf,
    /// Its name there, as text.
    pub name: String,
    /// What that name says, if a gradebook gave it.
    pub download: Option<Download>,
}

impl Upload {
    /// Whether it is a file that is named as an archive.
    pub fn is_archive(&self) -> bool {
        !self.path.is_dir() && archive::stem(&self.name).is_some()
    }

    /// Whether it is a file that is named as source code.
    pub fn is_source_file(&self) -> bool {
        let extension = Path::new(&self.name).extension().unwrap_or_default();
        !self.path.is_dir() && SOURCE_EXTENSIONS.iter().any(|it| extension.eq_ignore_ascii_case(it))
    }

    /// Its name without the ending that says what kind of file it is.
    pub fn stem(&self) -> String {
        let stem = if self.path.is_dir() {
            self.name.strip_suffix(".git")
        } else {
            archive::stem(&self.name).or_else(|| Some(self.name.rsplit_once('.')?.0))
        };
        stem.filter(|stem| !stem.is_empty()).unwrap_or(&self.name).to_owned()
    }

    /// What the student called it. Canvas turns a second `main.py` into `main-1.py`, which is undone.
    pub fn file_name(&self) -> String {
        match &self.download {
            Some(download) if matches!(download.file.as_str(), "" | "." | "..") => {
                self.name.clone()
            }
            Some(download) if download.attachment > 0 && !self.is_archive() => {
                without_copy_number(&download.file)
            }
            Some(download) => download.file.clone(),
            None => self.name.clone(),
        }
    }

    /// What the student called it, without an archive's ending.
    pub fn own_stem(&self) -> String {
        let name = without_copy_number(&self.file_name());
        archive::stem(&name).unwrap_or(&name).to_owned()
    }

    /// Of its content and, for a file that is not an archive, of the name that it is built under.
    pub fn fingerprint(&self, left_out: &[PathBuf]) -> Result<Fingerprint> {
        if self.path.is_dir() {
            let mut fingerprint = fingerprint_of_folder(&self.path, left_out)?;
            if let Some(elsewhere) = repository::kept_elsewhere(&self.path) {
                for folder in [elsewhere.shared, elsewhere.own] {
                    add_folder(&mut fingerprint, &folder, &[], true)?;
                }
            }
            return Ok(fingerprint);
        }
        let mut fingerprint = Fingerprint::default();
        if !self.is_archive() {
            fingerprint.add(self.file_name().as_bytes());
        }
        fingerprint.add_file(&self.path)?;
        Ok(fingerprint)
    }
}

/// `hw-2.tar.gz` and `hw.tar-2.gz` are both `hw.tar.gz` again.
pub fn without_copy_number(file: &str) -> String {
    let mut parts: Vec<&str> = file.split('.').collect();
    for part in parts.iter_mut().rev() {
        if let Some((start, number)) = part.rsplit_once('-')
            && number.parse::<u8>().is_ok()
            && !start.is_empty()
        {
            *part = start;
            break;
        }
    }
    parts.join(".")
}

/// Of the names and content of all that is in a folder.
pub fn fingerprint_of_folder(folder: &Path, left_out: &[PathBuf]) -> Result<Fingerprint> {
    let mut fingerprint = Fingerprint::default();
    add_folder(&mut fingerprint, folder, left_out, false)?;
    Ok(fingerprint)
}

fn add_folder(
    fingerprint: &mut Fingerprint,
    folder: &Path,
    left_out: &[PathBuf],
    is_gits_own: bool,
) -> Result<()> {
    for entry in files_in(folder, left_out)? {
        let mut in_git = entry.name.iter().skip_while(|part| !is_gits_own && *part != ".git");
        let is_volatile = |part| VOLATILE_IN_GIT.iter().any(|volatile| part == *volatile);
        // A branch or a tag may have any name.
        if in_git.by_ref().take_while(|part| *part != "refs").any(is_volatile) {
            continue;
        }
        let path = folder.join(&entry.name);
        fingerprint.add(entry.name.as_os_str().as_encoded_bytes());
        if entry.metadata.is_symlink() {
            fingerprint.add(fs::read_link(&path).at(&path)?.as_os_str().as_encoded_bytes());
        } else if entry.metadata.is_file() && entry.metadata.len() <= MAX_BYTES {
            fingerprint.add_value(&(mode_of(&entry.metadata) & 0o100));
            fingerprint.add_file(&path)?;
        }
    }
    Ok(())
}
