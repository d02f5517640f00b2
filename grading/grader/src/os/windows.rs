//! Folders on Windows.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, thread};

use toolkit_suites::files::folder_of;
use toolkit_suites::{At, Result};

/// Removes all that is in a folder, and follows no link.
pub fn empty_folder(folder: &Path) -> Result<()> {
    let remove_all = || -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path))?;
        }
        Ok(())
    };
    // A virus scanner holds a new file open for a moment.
    for _ in 0..20 {
        if remove_all().is_ok() {
            return Ok(());
        }
        thread::sleep(Duration::from_millis(50));
    }
    remove_all().at(folder)
}

/// It gets the rules of the folder above it.
pub fn make_private_folder(folder: &Path) -> io::Result<()> {
    fs::create_dir(folder)
}

/// Only an administrator may make one, unless Developer Mode is on.
pub fn symlink(target: impl AsRef<Path>, link: impl AsRef<Path>) -> io::Result<()> {
    let (target, link) = (PathBuf::from_iter(target.as_ref().components()), link.as_ref());
    if folder_of(link).join(&target).is_dir() {
        std::os::windows::fs::symlink_dir(target, link)
    } else {
        std::os::windows::fs::symlink_file(target, link)
    }
}

/// Makes `program` a command of the folder `bin`, called `toolkit`.
pub fn offer_toolkit(program: &Path, bin: &Path) -> io::Result<()> {
    fs::copy(program, bin.join("toolkit.exe")).map(drop)
}

/// What to lock while a folder is in use. Windows locks no folder itself.
pub fn lock_of(folder: &Path) -> io::Result<File> {
    File::options().write(true).create(true).truncate(false).open(folder.join("lock"))
}

/// Windows itself keeps us from removing another user's.
pub fn is_ours(_metadata: &Metadata) -> bool {
    true
}

/// Differs between the machines that may share a folder.
pub fn name_of_running_system() -> String {
    env::var("COMPUTERNAME").unwrap_or_default()
}

/// A folder for temporary files whose path needs no quotes, as one with a user's name may.
pub fn plain_temporary_folder() -> PathBuf {
    env::var_os("ProgramData").map_or_else(env::temp_dir, PathBuf::from)
}

/// Windows has no such rule for a whole disk.
pub fn allows_programs(_folder: &Path) -> io::Result<bool> {
    Ok(true)
}

/// Whether `bytes` more would not fit. The standard library cannot ask, so we try.
pub fn lacks_room(folder: &Path, bytes: u64) -> bool {
    let written =
        tempfile::tempfile_in(folder).and_then(|mut it| it.write_all(&vec![0; bytes as usize]));
    written.is_err_and(|error| error.kind() == io::ErrorKind::StorageFull)
}
