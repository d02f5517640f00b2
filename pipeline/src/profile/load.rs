//! Finds a profile by its name or path, and follows its `extends` to a built-in one.

use std::io;
use std::path::Path;

use toolkit_source::{Source, alternatives, did_you_mean};

use super::file::ProfileFile;
use super::host::Host;
use super::record::Profile;
use super::{capabilities, settings};
use crate::error::{Error, Messages, Result};
use crate::targets::BuiltIn;

/// Longer chains of `extends` are taken to be loops.
const MOST_ANCESTORS: usize = 32;
const MAX_PROFILE_BYTES: u64 = 1 << 20;

impl Profile {
    /// Takes the name of a built-in profile, or the path of a file, as `--target` does.
    pub fn load(name_or_path: &str, host: &dyn Host) -> Result<Profile> {
        Search { host, folder: Path::new(""), depth: 0 }.find(name_or_path)
    }

    /// Reads the text of a profile. A path in `extends` is relative to the current folder.
    pub fn from_toml(text: &str, host: &dyn Host) -> Result<Profile> {
        let search = Search { host, folder: Path::new(""), depth: 0 };
        search.extend("profile", Source::new("<profile>", text))
    }

    /// Applies the profile keys of a suite or an assignment, which `file` holds.
    pub fn with_settings(
        mut self,
        settings: &toml::Table,
        file: &Path,
        host: &dyn Host,
    ) -> Result<Profile> {
        if !settings.is_empty() {
            let name = format!("the profile keys of {}", file.display());
            let file = ProfileFile::parse(Source::new(name, settings.to_string()))?;
            apply(&file, &mut self, host)?;
        }
        Ok(self)
    }
}

fn apply(file: &ProfileFile, profile: &mut Profile, host: &dyn Host) -> Result<()> {
    settings::apply(file, profile)?;
    settings::apply_outside_vm(file, profile, host)?;
    capabilities::apply(file, profile)
}

/// Where a chain of `extends` has got to.
#[derive(Clone, Copy)]
struct Search<'s> {
    host: &'s dyn Host,
    /// What paths are relative to.
    folder: &'s Path,
    /// How many files have been read so far.
    depth: usize,
}

impl Search<'_> {
    fn find(self, name: &str) -> Result<Profile> {
        if let Some(built_in) = BuiltIn::by_name(name) {
            return Profile::built_in(built_in);
        }
        let path = self.folder.join(name);
        let bytes = match self.host.read(&path, MAX_PROFILE_BYTES + 1) {
            Ok(bytes) => bytes,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound && path.extension().is_none() => {
                return Err(unknown_target(name));
            }
            Err(cause) => return Err(Error::io("read", &path, &cause)),
        };
        let shown = path.display();
        if bytes.len() as u64 > MAX_PROFILE_BYTES {
            return Err(Error::usage(format!("{shown} passes the profile size limit of 1 MiB")));
        }
        let text = toolkit_source::decode(&bytes)
            .map_err(|cause| Error::usage(format!("{shown}: {cause}")))?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let beside = Search { folder: path.parent().unwrap_or(self.folder), ..self };
        beside.extend(&stem, Source::new(shown.to_string(), text))
    }

    /// Finds the parent that `source` names, and applies the rest of its keys to that.
    fn extend(self, name: &str, source: Source) -> Result<Profile> {
        let file = ProfileFile::parse(source)?;
        let parent = file.parent()?;
        if self.depth == MOST_ANCESTORS {
            return Err(file.error(parent.span(), "`extends` goes round in a loop"));
        }
        let mut profile = match (Search { depth: self.depth + 1, ..self }).find(parent.get_ref()) {
            Ok(profile) => profile,
            // An error with no place of its own is shown at the key that led to it.
            Err(Error { messages: Messages::Plain { text, .. }, .. }) => {
                return Err(file.error(parent.span(), &text));
            }
            Err(placed) => return Err(placed),
        };
        profile.rename(name);
        apply(&file, &mut profile, self.host)?;
        Ok(profile)
    }
}

fn unknown_target(name: &str) -> Error {
    let known: Vec<&str> = BuiltIn::all().into_iter().map(BuiltIn::name).collect();
    let help = did_you_mean(name, known.iter().copied()).unwrap_or_else(|| {
        let names = alternatives(known.iter().map(|name| format!("`{name}`")));
        format!("expected {names}, or the path of a profile")
    });
    Error::usage(format!("unknown target `{name}`; {help}"))
}
