//! The little that a profile needs from the world outside the pipeline.

use std::io;
use std::path::Path;

/// Whoever calls the pipeline. The command has files and a shell; a web page has neither.
pub trait Host {
    /// The first `most_bytes` of the file that `--target` or `extends` names.
    fn read(&self, path: &Path, most_bytes: u64) -> io::Result<Vec<u8>>;

    /// Says what is wrong with the `command` of an outside VM, if it could never be run.
    fn check_command(&self, command: &str) -> Result<(), String>;
}
