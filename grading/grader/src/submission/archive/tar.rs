//! Tar files: plain, or compressed by gzip, bzip2, xz or Zstandard.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use ruzstd::decoding::{FrameDecoder, StreamingDecoder};
use tar::{Archive, Entry, EntryType};

use super::writer::{MAX_DECODER_KIB, Writer, not_a_file};
use crate::cause::Unusable;
use crate::encoding;
use crate::submission::tree::{MAX_BYTES, MAX_FILES, damaged, too_many_files};

/// Tar keeps long names in entries of their own, which are read whole.
const MAX_HEADER_BYTES: u64 = 1 << 20;
/// As much of a name as tells its encoding.
const SAMPLED_NAME_BYTES: usize = 1024;

/// Gives each entry to `writer`. The file is read twice, since the encoding of any name depends on
/// all the others.
pub fn read(path: &Path, writer: &mut Writer<'_>) -> Result<(), Unusable> {
    let mut names = Vec::new();
    // Whatever stops this reading will stop the second, which can say why.
    let _ = for_each_entry(path, |entry| {
        names.push(entry.path_bytes().iter().take(SAMPLED_NAME_BYTES).copied().collect::<Vec<_>>());
        let is_over = names.len() > MAX_FILES || entry.size() > MAX_BYTES;
        if is_over { Err(too_many_files()) } else { Ok(()) }
    });
    let encoding = encoding::of_file_names(&names);
    for_each_entry(path, |entry| {
        let name = encoding::decode(&entry.path_bytes(), encoding);
        let target = encoding::decode(&entry.link_name_bytes().unwrap_or_default(), encoding);
        match entry.header().entry_type() {
            EntryType::Directory => writer.folder(&name),
            EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => {
                let permissions = entry.header().mode().unwrap_or(0) & 0o777;
                writer.file(&name, entry.size(), permissions, entry)
            }
            EntryType::Symlink => writer.link(&name, &target),
            EntryType::Link => writer.hard_link(&name, &target),
            EntryType::XGlobalHeader => writer.skip(0),
            _ => Err(not_a_file(&name)),
        }
    })
}

/// Whether the file starts as a tar archive does.
pub fn has_an_entry(path: &Path) -> bool {
    let mut has_one = false;
    let _ = for_each_entry(path, |_| {
        has_one = true;
        Err(too_many_files())
    });
    has_one
}

fn for_each_entry(
    path: &Path,
    mut visit: impl FnMut(Entry<'_, Metered<'_>>) -> Result<(), Unusable>,
) -> Result<(), Unusable> {
    let allowance = Cell::new(MAX_HEADER_BYTES);
    let content = decompressed(path).map_err(damaged)?.take(2 * MAX_BYTES);
    let mut archive = Archive::new(Metered { content, allowance: &allowance });
    for entry in archive.entries().map_err(damaged)? {
        let entry = entry.map_err(damaged)?;
        allowance.set(entry.size().saturating_add(MAX_HEADER_BYTES));
        visit(entry)?;
    }
    Ok(())
}

fn decompressed(path: &Path) -> io::Result<Box<dyn Read>> {
    let mut file = BufReader::new(File::open(path)?);
    Ok(match file.fill_buf()? {
        [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(file)),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Box::new(bzip2::bufread::MultiBzDecoder::new(file)),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            Box::new(lzma_rust2::XzReader::new_mem_limit(file, true, MAX_DECODER_KIB))
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Box::new(Zstandard(Some(Zstandard::frame(file)?))),
        _ => Box::new(file),
    })
}

/// Reads one frame of a Zstandard file after another. It holds nothing after an error.
struct Zstandard(Option<StreamingDecoder<BufReader<File>, FrameDecoder>>);

impl Zstandard {
    fn frame(file: BufReader<File>) -> io::Result<StreamingDecoder<BufReader<File>, FrameDecoder>> {
        StreamingDecoder::new(file).map_err(io::Error::other)
    }
}

impl Read for Zstandard {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut frame) = self.0.take() {
            let length = frame.read(buffer)?;
            if length > 0 || buffer.is_empty() || frame.get_mut().fill_buf()?.is_empty() {
                self.0 = Some(frame);
                return Ok(length);
            }
            self.0 = Some(Zstandard::frame(frame.into_inner())?);
        }
        Err(io::ErrorKind::UnexpectedEof.into())
    }
}

/// Fails once more has been read than its owner allows.
struct Metered<'a> {
    content: io::Take<Box<dyn Read>>,
    allowance: &'a Cell<u64>,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.content.read(buffer)?;
        // Stopping in silence would pass for the archive's end.
        if self.content.limit() == 0 {
            return Err(io::Error::other("it is over the limit on size"));
        }
        let left = self.allowance.get().checked_sub(length as u64);
        self.allowance.set(left.ok_or_else(|| io::Error::other("a header is too large"))?);
        Ok(length)
    }
}
