//! Target profiles: the built-in ones in `configs/`, and users' own.

mod file;

use std::path::Path;
use std::sync::Arc;

use toolkit_backends::{Backend, Capabilities};
use toolkit_ir::opt::Level;
use toolkit_source::{Source, alternatives, did_you_mean};
use toolkit_vms::{Config, Vm};

use crate::error::{Error, Result};
use crate::outside::OutsideVm;
use file::ProfileFile;
pub use file::SETTING_KEYS;

macro_rules! built_in {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../configs/", $name, ".toml")))),*]
    };
}

const BUILT_IN: &[(&str, &str)] =
    &built_in!("navm", "navm-ext", "mandrill", "mandrill-ext", "cilly", "cilly-ext", "stvc", "ir");

/// Longer chains of `extends` are taken to be loops.
const MOST_ANCESTORS: usize = 32;
const MAX_PROFILE_BYTES: u64 = 1 << 20;

/// A target: its backend and VM, what they can do, and the limits of a run.
#[derive(Clone, Debug)]
pub struct Profile {
    pub(crate) name: String,
    /// The built-in profile that this one is, or most nearly extends.
    pub(crate) base: &'static str,
    pub(crate) description: String,
    /// `None` for the IR's evaluator.
    pub(crate) machine: Option<Machine>,
    pub(crate) capabilities: Capabilities,
    pub(crate) level: Level,
    pub(crate) config: Config,
    pub(crate) fault_status: u8,
    pub(crate) outside: Option<OutsideVm>,
}

#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub backend: &'static Backend,
    pub vm: &'static Vm,
}

impl Profile {
    /// Takes the name of a built-in profile, or the path of a file, as `--target` does.
    pub fn load(name_or_path: &str) -> Result<Profile, Error> {
        Profile::find(name_or_path, Path::new(""), 0)
    }

    /// Reads the text of a profile. A path in `extends` is relative to the current folder.
    pub fn from_toml(text: &str) -> Result<Profile, Error> {
        Profile::parse("profile", &Source::new("<profile>", text).into(), Path::new(""), 0)
    }

    /// The built-in name, or the file's name without its extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|profile| profile.0)
    }

    /// Applies the profile keys of a suite or an assignment, which `file` holds.
    pub(crate) fn with_settings(&self, settings: &toml::Table, file: &Path) -> Result<Profile> {
        let mut profile = self.clone();
        if !settings.is_empty() {
            let source = Source::new(
                format!("the profile keys of {}", file.display()),
                settings.to_string(),
            )
            .into();
            ProfileFile::parse(&source)?.apply(&mut profile, &source)?;
        }
        Ok(profile)
    }

    fn find(name: &str, folder: &Path, depth: usize) -> Result<Profile> {
        if let Some(&(name, text)) = BUILT_IN.iter().find(|profile| profile.0 == name) {
            let source = Source::new(name, text).into();
            let file = ProfileFile::parse(&source)?;
            let parent =
                file.extends().map(|parent| Profile::load(parent.get_ref())).transpose()?;
            return file.build_built_in(name, parent, &source);
        }
        let path = folder.join(name);
        if !path.exists() && path.extension().is_none() {
            let names = alternatives(Profile::built_in_names().map(|name| format!("`{name}`")));
            let help = did_you_mean(name, Profile::built_in_names())
                .unwrap_or(format!("expected {names}, or the path of a profile"));
            return Err(Error::usage(format!("unknown target `{name}`; {help}")));
        }
        let bytes = crate::commands::read_file(&path, MAX_PROFILE_BYTES)?;
        if bytes.len() as u64 > MAX_PROFILE_BYTES {
            return Err(Error::usage(format!(
                "{} passes the profile size limit of 1 MiB",
                path.display()
            )));
        }
        let text = toolkit_source::decode(&bytes)
            .map_err(|cause| Error::usage(format!("{}: {cause}", path.display())))?;
        let source = Source::new(path.display().to_string(), text).into();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        Profile::parse(&stem, &source, path.parent().unwrap_or(folder), depth)
    }

    /// A profile that names a backend starts from that backend's stock profile.
    fn parse(name: &str, source: &Arc<Source>, folder: &Path, depth: usize) -> Result<Profile> {
        let file = ProfileFile::parse(source)?;
        let parent = file.parent(source)?;
        if depth == MOST_ANCESTORS {
            return Err(file::error(source, parent.span(), "`extends` goes round in a loop", None));
        }
        let mut profile = Profile::find(parent.get_ref(), folder, depth + 1).map_err(|error| {
            match &error.messages {
                crate::error::Messages::Plain { text, .. } => {
                    file::error(source, parent.span(), text, None)
                }
                _ => error,
            }
        })?;
        (profile.name, profile.capabilities.profile) = (name.to_owned(), name.to_owned());
        file.apply(&mut profile, source)?;
        Ok(profile)
    }
}
