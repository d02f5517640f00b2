//! Folders on Linux and macOS.

use std::fs::{self, File, Metadata};
use std::io;
pub use std::os::unix::fs::symlink;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::process::Command;

use rustix::fs::{StatVfsMountFlags, statvfs};
use toolkit_suites::files::set_mode;
use toolkit_suites::{At, Error, Result};

/// Removes all that is in a folder, whatever a submission has done to it, and follows no link.
pub fn empty_folder(folder: &Path) -> Result<()> {
    let remove_flat = || {
        set_mode(folder, 0o700)?;
        fs::read_dir(folder)?.try_for_each(|entry| fs::remove_file(entry?.path()))
    };
    if remove_flat().is_ok() {
        return Ok(());
    }
    // These cope with folders that have lost their permissions, and with any depth.
    let script = r#"chmod -R u+rwX "$0"; find "$0" -mindepth 1 -delete"#;
    let output = Command::new("/bin/sh").args(["-c", script]).arg(folder).output().at(folder)?;
    if output.status.success() { Ok(()) } else { Err(Error::at(folder, "cannot be emptied")) }
}

/// Makes a folder that no other user may enter.
pub fn make_private_folder(folder: &Path) -> io::Result<()> {
    fs::DirBuilder::new().mode(0o700).create(folder)
}

/// Makes `program` a command of the folder `bin`, called `toolkit`.
pub fn offer_toolkit(program: &Path, bin: &Path) -> io::Result<()> {
    symlink(program, bin.join("toolkit"))
}

/// What to lock while a folder is in use.
pub fn lock_of(folder: &Path) -> io::Result<File> {
    File::open(folder)
}

pub fn is_ours(metadata: &Metadata) -> bool {
    metadata.uid() == rustix::process::geteuid().as_raw()
}

/// Differs between the machines that may share a folder, and on Linux between boots.
pub fn name_of_running_system() -> (String, String) {
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
    (boot, rustix::system::uname().nodename().to_string_lossy().into_owned())
}

/// A folder for temporary files whose path needs no quotes.
pub fn plain_temporary_folder() -> PathBuf {
    "/tmp".into()
}

pub fn allows_programs(folder: &Path) -> io::Result<bool> {
    // `statvfs` has that flag on Linux only.
    cfg_select! {
        target_os = "linux" => Ok(!statvfs(folder)?.f_flag.contains(StatVfsMountFlags::NOEXEC)),
        _ => Ok(!statvfs(folder)?.f_flag.contains(StatVfsMountFlags::RDONLY)),
    }
}

/// Whether `bytes` more would not fit.
pub fn lacks_room(folder: &Path, bytes: u64) -> bool {
    statvfs(folder).is_ok_and(|disk| disk.f_blocks > 0 && disk.f_bavail * disk.f_frsize < bytes)
}
