//! Keeps students' source files in the output folder, so that comparing them builds nothing again.

use std::fs;
use std::path::{Path, PathBuf};

use toolkit_suites::files::{folder_of, replace_file};
use toolkit_suites::{At, Result};

use crate::fingerprint::Fingerprint;
use crate::submission::Sources;

const FOLDER: &str = "progress/sources";

/// Gives the key to load them by.
pub fn keep(sources: &Sources, out: &Path) -> Result<String> {
    let json = serde_json::to_vec(sources).at(out)?;
    let mut digest = Fingerprint::default();
    digest.add(&json);
    let key = digest.text();
    let folder = out.join(FOLDER);
    fs::create_dir_all(&folder).at(&folder)?;
    replace_file(&folder.join(&key), &json)?;
    Ok(key)
}

/// From whichever of the output folders has them; nothing if they have been deleted.
pub fn load(key: Option<&String>, folders: &[PathBuf]) -> Sources {
    let Some(key) = key.filter(|key| key.bytes().all(|byte| byte.is_ascii_hexdigit())) else {
        return Sources::default();
    };
    for named in folders {
        let out = if named.is_file() { folder_of(named) } else { named };
        if let Ok(json) = fs::read(out.join(FOLDER).join(key)) {
            return serde_json::from_slice(&json).unwrap_or_default();
        }
    }
    Sources::default()
}
