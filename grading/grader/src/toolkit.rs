//! What the grader needs to be told about the rest of the toolkit.

use std::path::PathBuf;

pub struct Toolkit {
    /// The `toolkit` command, whose `main` calls [`toolkit_sandbox::supervise_if_asked`].
    pub program: PathBuf,
    pub profile_keys: &'static [&'static str],
    pub language: fn(name: &str) -> Result<Language, String>,
    /// Takes a built-in name or a profile's absolute path, and keys to lay over that profile.
    pub target: fn(name: &str, overlay: &toml::Table) -> Result<Target, String>,
}

pub struct Language {
    pub extension: &'static str,
    pub default_target: &'static str,
}

#[derive(Clone, Debug)]
pub struct Target {
    /// The built-in profile that it is, or extends.
    pub base: &'static str,
    pub bytecode_extension: &'static str,
    pub assembly_extension: &'static str,
    /// The profile's own step limit.
    pub steps: u64,
    /// Any text that changes whenever the profile does.
    pub description: String,
}
