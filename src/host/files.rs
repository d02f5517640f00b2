//! Reading a file whose size nobody has checked.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Reads no more than `most_bytes`, so that a device or a huge file costs little.
pub fn read_start(path: &Path, most_bytes: u64) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(most_bytes) as usize + 1);
    file.take(most_bytes).read_to_end(&mut bytes)?;
    Ok(bytes)
}
