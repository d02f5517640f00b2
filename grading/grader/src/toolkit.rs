//! What the grader needs to be told about the rest of the toolkit.

use std::path::PathBuf;

/// Our compiler and VMs, as far as a grader may know them.
pub struct Toolkit {
    /// The `toolkit` command, whose `main` calls [`toolkit_sandbox::supervise_if_asked`].
    pub program: PathBuf,
    /// The keys of a profile that a `suite.toml` may set.
    pub profile_keys: &'static [&'static str],
    /// Looks up an assignment's `lang`.
    pub language: fn(name: &str) -> Result<Language, String>,
    /// Takes a built-in name or a profile's absolute path, and keys to lay over that profile.
    pub target: fn(name: &str, overlay: &toml::Table) -> Result<Target, String>,
}

/// Enough to find a language's cases.
pub struct Language {
    /// Of its sources, without the dot.
    pub extension: &'static str,
    /// Another language's, which some courses give its sources.
    pub borrowed_extension: Option<&'static str>,
    /// For an assignment that names none.
    pub default_target: &'static str,
}

/// Enough to name a target's files and budget its runs.
#[derive(Clone, Debug)]
pub struct Target {
    /// The built-in profile that it is, or extends.
    pub base: &'static str,
    /// Without the dot.
    pub bytecode_extension: &'static str,
    /// Likewise.
    pub assembly_extension: &'static str,
    /// The profile's own step limit.
    pub steps: u64,
    /// Any text that changes whenever the profile does.
    pub description: String,
}
