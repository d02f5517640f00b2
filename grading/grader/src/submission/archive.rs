//! Zip and tar files.

use std::cell::Cell;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;
use tar::EntryType;
use toolkit_suites::{At, Error};
use zip::result::ZipError;

use super::Unusable;
use super::tree::{MAX_BYTES, Tree, is_litter};

/// With those that we cannot unpack, since such a submission must not go unnoticed.
const ENDINGS: [&str; 10] =
    [".zip", ".tar", ".tar.gz", ".tgz", ".rar", ".7z", ".tar.bz2", ".tar.xz", ".txz", ".tar.zst"];
const OTHER_FORMATS: [&[u8]; 5] =
    [b"Rar!", b"7z\xbc\xaf", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"];

/// Tar keeps long names in entries of their own, which are read whole.
const MAX_TAR_HEADER_BYTES: u64 = 1 << 20;

/// The name without its ending, if it is an archive's.
pub fn stem(name: &str) -> Option<&str> {
    let lower = name.to_ascii_lowercase();
    ENDINGS
        .iter()
        .find(|&ending| lower.ends_with(ending))
        .map(|ending| &name[..name.len() - ending.len()])
}

/// Chinese Windows writes names in GBK, and does not say so.
pub fn decode_name(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(
        |_| encoding_rs::GBK.decode_without_bom_handling(bytes).0.into_owned(),
        str::to_owned,
    )
}

/// Goes by the content, since people rename archives.
pub fn unpack(path: &Path, tree: &mut Tree<'_>) -> Result<(), Unusable> {
    let mut file = BufReader::new(File::open(path).at(path)?);
    match file.fill_buf().at(path)? {
        [b'P', b'K', 1..=8, ..] => unpack_zip(path, file, tree),
        [0x1f, 0x8b, ..] => unpack_tar(MultiGzDecoder::new(file), tree),
        start if OTHER_FORMATS.iter().any(|magic| start.starts_with(magic)) => {
            Err(unsupported(path))
        }
        [] => Err(damaged("it is empty")),
        _ => unpack_tar(file, tree),
    }
}

fn unsupported(path: &Path) -> Unusable {
    Error::at(path, "only plain zip, tar and tar.gz can be unpacked; put a folder in its place")
        .into()
}

fn damaged(cause: impl Display) -> Unusable {
    let cause: String = cause.to_string().chars().take(200).collect();
    Unusable::Refused(format!("the archive is damaged: {cause}"))
}

fn unpack_zip(path: &Path, file: BufReader<File>, tree: &mut Tree<'_>) -> Result<(), Unusable> {
    const KIND_BITS: u32 = 0o170_000;
    const LINK: u32 = 0o120_000;
    let blame = |error| match error {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            unsupported(path)
        }
        error => damaged(error),
    };
    let mut archive = zip::ZipArchive::new(file).map_err(blame)?;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(blame)?;
        let (text, mode) = (decode_name(entry.name_raw()), entry.unix_mode().unwrap_or(0));
        let Some(name) = inner_path(&text)? else { continue };
        if mode & KIND_BITS == LINK {
            return Err(not_a_file(&name));
        } else if text.ends_with(['/', '\\']) {
            tree.add_folder(&name)?;
        } else {
            tree.add_file(&name, entry.size(), mode, entry)?;
        }
    }
    Ok(())
}

fn unpack_tar(content: impl Read, tree: &mut Tree<'_>) -> Result<(), Unusable> {
    let allowance = Cell::new(MAX_TAR_HEADER_BYTES);
    let mut archive =
        tar::Archive::new(Metered { content: content.take(2 * MAX_BYTES), allowance: &allowance });
    for entry in archive.entries().map_err(damaged)? {
        let entry = entry.map_err(damaged)?;
        allowance.set(entry.size().saturating_add(MAX_TAR_HEADER_BYTES));
        let Some(name) = inner_path(&decode_name(&entry.path_bytes()))? else { continue };
        let mode = entry.header().mode().unwrap_or(0);
        match entry.header().entry_type() {
            EntryType::Directory => tree.add_folder(&name)?,
            EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => {
                tree.add_file(&name, entry.size(), mode, entry)?;
            }
            EntryType::XGlobalHeader => {}
            _ => return Err(not_a_file(&name)),
        }
    }
    Ok(())
}

/// Fails once more has been read than its owner allows.
struct Metered<'a, R> {
    content: R,
    allowance: &'a Cell<u64>,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.content.read(buffer)?;
        let left = self.allowance.get().checked_sub(length as u64);
        self.allowance.set(left.ok_or_else(|| io::Error::other("a header is too large"))?);
        Ok(length)
    }
}

fn not_a_file(name: &Path) -> Unusable {
    Unusable::Refused(format!(
        "`{}` is a link or a device; an archive may hold only files and folders",
        name.display()
    ))
}

/// Nothing for litter. The name is decoded first, since a GBK character may end in the byte of `\`.
fn inner_path(name: &str) -> Result<Option<PathBuf>, Unusable> {
    let parts = || name.split(['/', '\\']);
    let is_absolute =
        name.starts_with(['/', '\\']) || name.get(1..3).is_some_and(|it| it == ":\\" || it == ":/");
    if is_absolute || name.contains('\0') || parts().any(|part| part == "..") {
        let shown: String = name.chars().take(200).collect();
        return Err(Unusable::Refused(format!("the path `{shown}` leads out of the archive")));
    }
    let path: PathBuf = parts().filter(|part| !matches!(*part, "" | ".")).collect();
    Ok(Some(path).filter(|path| !path.as_os_str().is_empty() && !is_litter(path)))
}
