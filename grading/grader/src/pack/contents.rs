//! The files of a pack, before they are written anywhere.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use toolkit_source::printable;
use toolkit_suites::files::{folder_of, is_name_on_windows, mode_of};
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
        let bytes = fs::read(path).at(path)?;
        let is_script = cfg!(windows) && bytes.starts_with(b"#!");
        let is_program = is_script || mode_of(&path.metadata().at(path)?) & 0o100 != 0;
        self.files.insert(name.to_owned(), File { bytes, is_program });
        Ok(())
    }

    /// A warning for each file that a student's laptop could not unpack.
    pub fn unfit_for_laptops(&self) -> Vec<String> {
        let (mut warnings, mut by_small_letters) = (Vec::new(), BTreeMap::new());
        for name in self.files.keys() {
            if !name.split('/').all(is_name_on_windows) {
                warnings.push(format!("Windows does not allow the name `{name}`; rename it"));
            }
            if let Some(other) = by_small_letters.insert(name.to_lowercase(), name) {
                warnings.push(format!(
                    "`{other}` and `{name}` are one file on Windows and macOS; rename one"
                ));
            }
        }
        warnings.iter().map(|warning| printable(warning).into_owned()).collect()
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
