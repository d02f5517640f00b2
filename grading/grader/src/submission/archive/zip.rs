//! Zip files: stored, Deflate, Deflate64, bzip2, LZMA and xz.

use std::fs::File;
use std::io::BufReader;

use zip::ZipArchive;
use zip::result::ZipError;

use super::writer::{Writer, unsupported};
use crate::cause::Unusable;
use crate::encoding;
use crate::submission::tree::{MAX_FILES, damaged, too_many_files};

/// Gives each entry to `writer`.
pub fn read(file: BufReader<File>, writer: &mut Writer<'_>) -> Result<(), Unusable> {
    let mut archive = ZipArchive::new(file).map_err(blame)?;
    if archive.len() > MAX_FILES {
        return Err(too_many_files());
    }
    for (index, name) in names(&mut archive)?.iter().enumerate() {
        let entry = archive.by_index(index).map_err(blame)?;
        if name.ends_with(['/', '\\']) {
            writer.folder(name)?;
        } else {
            writer.file(name, entry.size(), entry.unix_mode().unwrap_or(0), entry)?;
        }
    }
    Ok(())
}

/// Windows writes names in its own code page, and does not say which. They are decoded before they
/// are split, since a GBK character may end in the byte of `\`.
fn names(archive: &mut ZipArchive<BufReader<File>>) -> Result<Vec<String>, Unusable> {
    let (mut raw, mut by_the_standard) = (Vec::new(), Vec::new());
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(blame)?;
        raw.push(entry.name_raw().to_vec());
        by_the_standard.push(entry.name().map(|name| name.into_owned()).unwrap_or_default());
    }
    let encoding = encoding::of_file_names(&raw);
    // A Western Windows uses the code page of DOS here, as the standard says.
    if encoding == encoding_rs::WINDOWS_1252 {
        return Ok(by_the_standard);
    }
    Ok(raw.iter().map(|name| encoding::decode(name, encoding)).collect())
}

fn blame(error: ZipError) -> Unusable {
    match error {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            unsupported(&error.to_string())
        }
        error => damaged(error),
    }
}
