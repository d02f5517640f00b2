//! Where the host keeps its programs.

use std::env;
use std::path::PathBuf;

use crate::os;

/// The absolute folders on `PATH`. On Windows, that of Git's `sh` is among them.
pub fn search_path() -> Vec<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_else(|| "/usr/local/bin:/usr/bin:/bin".into());
    let folders = env::split_paths(&path).filter(|folder| folder.is_absolute() && folder.is_dir());
    os::with_shell_tools(folders.collect())
}

/// The file that runs for this name or absolute path.
pub fn find_program(name: &str) -> Option<PathBuf> {
    search_path().iter().find_map(|folder| os::program_at(&folder.join(name)))
}

/// The variables by which toolchains find their own files, with the folders that they name.
pub fn toolchain_variables() -> Vec<(&'static str, PathBuf)> {
    // rustup looks in the home by default, and a sandbox has another home.
    let rustup = env::home_dir().map(|home| home.join(".rustup"));
    let mut variables = Vec::new();
    for (name, default) in [("JAVA_HOME", None), ("DOTNET_ROOT", None), ("RUSTUP_HOME", rustup)] {
        match env::var_os(name).map(PathBuf::from).or(default) {
            Some(folder) if folder.is_absolute() && folder.is_dir() => {
                variables.push((name, folder))
            }
            _ => {}
        }
    }
    variables
}
