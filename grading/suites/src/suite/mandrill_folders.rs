//! The Mandrill course keeps each kind of file in a folder of its own:
//!
//! ```text
//! mandrill-src/N.mds    mandrill-in/N.in    mandrill-ans/N.ans    mandrill-lexerout/N.lexerout
//! mandrill-badsrc/N.mds                     mandrill-semantic-error-src/N.mds
//! ```

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::Kind;
use crate::files::visible_entries;

const SOURCES: &str = "mandrill-src";
pub const TOKENS: &str = "mandrill-lexerout";
const COMPANION_FOLDERS: [&str; 3] = ["mandrill-in", "mandrill-ans", TOKENS];
const ERROR_FOLDERS: [(&str, Kind); 2] =
    [("mandrill-badsrc", Kind::Reject), ("mandrill-semantic-error-src", Kind::SyntaxOnly)];

/// The files that belong to one program, and lie in other folders.
#[derive(Default)]
pub struct Companions {
    pub input: Option<PathBuf>,
    pub answer: Option<PathBuf>,
    pub tokens: Option<PathBuf>,
}

/// Of the program `stem` in `folder`.
pub fn companions(folder: &Path, stem: &Path) -> Companions {
    if !folder.ends_with(SOURCES) {
        return Companions::default();
    }
    let find = |sibling: &str| {
        let mut name = stem.as_os_str().to_owned();
        name.push(sibling.replace("mandrill-", "."));
        Some(folder.with_file_name(sibling).join(name)).filter(|path| path.is_file())
    };
    let [input, answer, tokens] = COMPANION_FOLDERS.map(find);
    Companions { input, answer, tokens }
}

/// What a program of this folder is for, if it has no answer. Each lab uses only some of the sources.
pub fn kind_without_answer(folder: &Path) -> Option<Kind> {
    let mut siblings = COMPANION_FOLDERS.into_iter().chain(ERROR_FOLDERS.map(|(name, _)| name));
    if folder.ends_with(SOURCES) && siblings.any(|name| folder.with_file_name(name).is_dir()) {
        return Some(Kind::Accept);
    }
    ERROR_FOLDERS.into_iter().find(|(name, _)| folder.ends_with(name)).map(|(_, kind)| kind)
}

/// Whether a folder has no cases of its own, but only files for those beside it.
pub fn holds_companions(folder: &Path) -> bool {
    let is_source = |path: &PathBuf| path.extension() == Some(OsStr::new("mds"));
    COMPANION_FOLDERS.iter().any(|name| folder.ends_with(name))
        && folder.with_file_name(SOURCES).is_dir()
        && !visible_entries(folder).unwrap_or_default().iter().any(is_source)
}
