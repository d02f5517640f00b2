//! A case that a program has made, and how it goes onto the disk.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Kind;
use crate::Result;
use crate::compare::Mode;
use crate::error::At;

/// The contents of a case's files.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Draft {
    /// Which folder it goes into.
    pub kind: Kind,
    /// The program.
    pub source: String,
    /// Its standard input.
    pub input: String,
    /// What it prints, or its tokens.
    pub output: String,
    /// Its exit status.
    pub status: u8,
}

impl Draft {
    /// Writes the case into the suite at `root`, for comparing by `mode`. Gives its program's path.
    pub fn write(&self, root: &Path, name: &str, extension: &str, mode: Mode) -> Result<PathBuf> {
        let folder = root.join(self.kind.folder());
        fs::create_dir_all(&folder).at(&folder)?;
        let (output, status) = (
            mode.transcript(self.output.as_bytes(), self.status.into()),
            format!("{}\n", self.status),
        );
        let files = [
            (extension, self.source.as_bytes(), true),
            ("in", self.input.as_bytes(), !self.input.is_empty()),
            ("out", &output, self.kind.has_output()),
            ("exit", status.as_bytes(), self.status != 0 && !mode.status_is_last_line()),
        ];
        for (extension, bytes, is_wanted) in files {
            let path = folder.join(format!("{name}.{extension}"));
            // What an earlier case of this name has left would change this one.
            let _ = fs::remove_file(&path);
            if is_wanted {
                fs::write(&path, bytes).at(&path)?;
            }
        }
        Ok(folder.join(format!("{name}.{extension}")))
    }
}
