//! What students hand in: folders, archives, single files and git repositories.
//!
//! [`listing`] says whose each file in a class's folder is. A [`Submission`] is then copied into a
//! private [`Tree`], in which [`project`] looks for the folder to build.

pub mod archive;
pub mod listing;
pub mod project;
pub mod repository;

mod sources;
mod tree;
mod upload;

use std::path::{Path, PathBuf};

pub use sources::Sources;
use toolkit_suites::Result;
pub use tree::{Entry, Tree, files_in};
pub use upload::{Upload, fingerprint_of_folder};

use crate::cause::Unusable;
use crate::fingerprint::Fingerprint;
use crate::identity::Identity;

/// All that one student handed in for one assignment.
#[derive(Clone, Debug)]
pub struct Submission {
    /// The same in every assignment of a course, and in every run.
    pub name: String,
    /// Who that is.
    pub identity: Identity,
    /// What is graded. There is at least one.
    pub uploads: Vec<Upload>,
    /// The other names by which staff may call it: those of its files, less their endings.
    pub aliases: Vec<String>,
    /// On uploads that were passed over.
    pub notes: Vec<String>,
    /// The commit that a deadline has picked from its repository.
    pub commit: Option<String>,
}

impl Submission {
    /// Whether staff may mean it by `name`.
    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.aliases.iter().any(|alias| alias == name)
    }

    /// Whether it could be a repository as staff cloned it, and not something that was uploaded.
    pub fn may_be_a_clone(&self) -> bool {
        self.identity == Identity::Name && self.uploads[0].path.is_dir()
    }

    /// Whether Canvas says so.
    pub fn is_marked_late(&self) -> bool {
        self.uploads.iter().any(|upload| upload.download.as_ref().is_some_and(|it| it.is_late))
    }

    /// Of its content alone, so that copying it elsewhere changes nothing.
    pub fn fingerprint(&self, left_out: &[PathBuf]) -> Result<Fingerprint> {
        // Whatever is pushed later leaves a commit as it was.
        if let Some(commit) = &self.commit {
            return Ok(Fingerprint::of(commit));
        }
        let mut fingerprint = Fingerprint::default();
        for upload in &self.uploads {
            fingerprint.add(upload.fingerprint(left_out)?.text().as_bytes());
        }
        Ok(fingerprint)
    }

    /// Makes a private copy in `tree`. Several uploads lie side by side, as in the student's folder.
    pub fn unpack(&self, tree: &mut Tree, left_out: &[PathBuf]) -> Result<(), Unusable> {
        let top = Path::new("");
        for upload in &self.uploads {
            let is_alone = self.uploads.len() == 1;
            if upload.path.is_dir() {
                let place =
                    if is_alone { top.to_owned() } else { tree.new_folder(top, &upload.stem())? };
                tree.copy_folder(&upload.path, &place, left_out)?;
                repository::bring_along(&upload.path, &place, tree)?;
            } else if is_alone && upload.is_archive() {
                archive::unpack(&upload.path, top, tree)?;
            } else {
                tree.copy_file(&upload.path, &tree.free_name(top, &upload.file_name()))?;
            }
        }
        // An archive at the top of a download is an upload, and not a part of the project.
        let is_unpacked = matches!(&self.uploads[..], [only] if only.is_archive());
        if self.identity != Identity::Name && !is_unpacked {
            let mut uploads = files_in(tree.root(), &[])?;
            uploads.retain(|entry| entry.name.iter().count() == 1);
            archive::unpack_each(&uploads, top, tree)?;
        }
        Ok(())
    }
}
