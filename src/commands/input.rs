//! Reads the file that a command is given.

use std::io::{self, Read};
use std::path::Path;

use toolkit_formats::MAX_BYTECODE_BYTES;
use toolkit_pipeline::Input;

use crate::error::{Error, Result};
use crate::host;

/// Reads one byte more than `limit` at most, so that the caller can tell that it was passed.
pub fn read_file(path: &Path, limit: u64) -> Result<Vec<u8>> {
    host::read_start(path, limit + 1).map_err(|cause| Error::io("read", path, &cause))
}

/// `None` for standard input, which is also spelled `-`.
pub fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| *path != Path::new("-"))
}

/// Reads a source, assembly or bytecode file, or standard input.
pub fn read_input(path: Option<&Path>) -> Result<Input> {
    let limit = MAX_BYTECODE_BYTES as u64;
    let Some(path) = named(path) else {
        let mut bytes = Vec::new();
        io::stdin()
            .take(limit + 1)
            .read_to_end(&mut bytes)
            .map_err(|cause| Error::io("read", "standard input", &cause))?;
        return Ok(Input { name: "<stdin>".to_owned(), extension: String::new(), bytes });
    };
    let extension = path.extension().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Input { name: path.display().to_string(), extension, bytes: read_file(path, limit)? })
}
