//! 7-Zip's files.

use std::fs::File;
use std::io::{BufReader, Read};

use sevenz_rust2::{ArchiveEntry, ArchiveReader, EntryDecision, Error, Password};

use super::writer::{MAX_DECODER_KIB, Writer, unsupported};
use crate::cause::Unusable;
use crate::submission::tree::damaged;

/// Gives each entry to `writer`.
pub fn read(file: BufReader<File>, writer: &mut Writer<'_>) -> Result<(), Unusable> {
    let memory = MAX_DECODER_KIB as usize;
    let mut archive =
        ArchiveReader::new_with_memory_limit(file, Password::empty(), memory).map_err(blame)?;
    archive.set_thread_count(1);
    let mut written = Ok(());
    let read = archive.for_each_entries_with_decision(|entry, content| {
        written = write(entry, content, writer);
        Ok(if written.is_ok() { EntryDecision::Continue } else { EntryDecision::Stop })
    });
    written?;
    read.map_err(blame)
}

fn write(
    entry: &ArchiveEntry,
    content: &mut dyn Read,
    writer: &mut Writer<'_>,
) -> Result<(), Unusable> {
    // With this bit set, the upper half of the attributes is a Unix mode.
    const HAS_MODE: u32 = 0x8000;
    let attributes = entry.windows_attributes;
    let mode = if attributes & HAS_MODE == 0 { 0 } else { attributes >> 16 };
    if entry.is_directory {
        writer.skip(entry.size)?;
        writer.folder(&entry.name)
    } else {
        writer.file(&entry.name, entry.size, mode, content)
    }
}

fn blame(error: Error) -> Unusable {
    match error {
        Error::PasswordRequired | Error::UnsupportedCompressionMethod(_) => {
            unsupported("it has a password, or a rare method of compression")
        }
        error => damaged(error),
    }
}
