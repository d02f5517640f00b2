//! How much a sandbox's commands have written.

use std::collections::HashSet;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::Setup;

/// Every file counts as a block at least, so that a flood of empty ones is caught too.
const BLOCK_BYTES: u64 = 4096;

/// Whether the writable folders together hold more than `limit` bytes.
pub fn holds_more_than(setup: &Setup, limit: u64) -> bool {
    let mut pending = setup.writable_folders();
    // A mount below a writable folder is either the host's, or in the list by itself.
    let mut passed_over: HashSet<&Path> =
        setup.mounts.iter().map(|it| setup.place_of(it)).collect();
    passed_over.extend(["/proc", "/dev/shm"].map(Path::new));
    let (mut total, mut seen) = (0, HashSet::new());
    while let Some(folder) = pending.pop() {
        // One folder may be shown at two paths.
        if !folder.metadata().is_ok_and(|it| seen.insert((it.dev(), it.ino()))) {
            continue;
        }
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let Ok(metadata) = entry.metadata() else { continue };
            if passed_over.contains(entry.path().as_path()) {
                continue;
            }
            total += (metadata.blocks() * 512).max(BLOCK_BYTES);
            if total > limit {
                return true;
            }
            if metadata.is_dir() {
                pending.push(entry.path());
            }
        }
    }
    false
}
