//! The files of a pack, before they are written anywhere.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use toolkit_suites::files::folder_of;
use toolkit_suites::{At, Result};

#[derive(Default)]
pub struct Contents {
    /// By their paths, with `/`.
    pub files: BTreeMap<String, File>,
}

pub struct File {
    pub bytes: Vec<u8>,
    pub is_program: bool,
}

impl Contents {
    pub fn add_text(&mut self, name: &str, text: String) {
        self.files.insert(name.to_owned(), File { bytes: text.into_bytes(), is_program: false });
    }

    /// Copies the file at `path`, or what it links to.
    pub fn add_copy(&mut self, name: &str, path: &Path) -> Result<()> {
        let is_program = path.metadata().at(path)?.permissions().mode() & 0o100 != 0;
        self.files.insert(name.to_owned(), File { bytes: fs::read(path).at(path)?, is_program });
        Ok(())
    }

    pub fn write_to(&self, folder: &Path) -> Result<()> {
        for (name, file) in &self.files {
            let path = folder.join(name);
            fs::create_dir_all(folder_of(&path))
                .and_then(|()| fs::write(&path, &file.bytes))
                .at(&path)?;
        }
        Ok(())
    }
}
