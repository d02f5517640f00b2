//! The usual ways in which a student's binary file is damaged as a whole.

use toolkit_source::{Encoding, decode_lossy};

use crate::load_error::LoadError;

pub(crate) const LITTLE_ENDIAN: &str =
    "this field seems to be little-endian; write every field with its most significant byte first";

const REDIRECTION: &str = "the file seems to have been re-encoded as text, as PowerShell's `>` \
    does; have the compiler write the file itself, or redirect in cmd.exe";
const TEXT: &str = "this is text, not bytecode: write the bytes themselves rather than their \
    digits or names; `toolkit asm` turns assembly text into bytecode";
const TEXT_MODE: &str = "every byte 0a has a 0d before it, so the file seems to have been written \
    in text mode on Windows; open it in binary mode (\"wb\")";
const CHARACTERS: &str = "bytes above 127 seem to have been written as UTF-8 characters; write the \
    file through a byte stream, not a text writer";

/// Decodes a binary file. If it does not load, the error names the likely cause.
pub(crate) fn decode_explaining<T>(
    bytes: &[u8],
    magic: &[u8],
    decode: impl Fn(&[u8]) -> Result<T, LoadError>,
) -> Result<T, LoadError> {
    LoadError::check_size(bytes)?;
    decode(bytes).map_err(|error| {
        let cause = wrong_start(bytes, magic)
            .or_else(|| wrong_stream(bytes, |repaired| decode(repaired).is_ok()));
        error.with_help(cause.map(str::to_owned))
    })
}

/// What can be told from the first bytes, where the magic number should be.
fn wrong_start(bytes: &[u8], magic: &[u8]) -> Option<&'static str> {
    let swapped: Vec<u8> = magic.chunks(4).flat_map(|word| word.iter().rev()).copied().collect();
    let start = &bytes[..bytes.len().min(512)];
    let (text, encoding) = decode_lossy(start);
    let is_text = text.chars().all(|c| !c.is_control() || c.is_whitespace());
    let has_mark = start.starts_with("\u{feff}".as_bytes()) || start.starts_with(b"\xff\xfe");
    if bytes.starts_with(&swapped) {
        Some(LITTLE_ENDIAN)
    } else if is_text && encoding != Encoding::Unknown && !magic.starts_with(bytes) {
        Some(TEXT)
    } else if has_mark {
        Some(REDIRECTION)
    } else {
        None
    }
}

/// Undoes what a text stream does to bytes, and blames it only if the file then loads.
fn wrong_stream(bytes: &[u8], loads: impl Fn(&[u8]) -> bool) -> Option<&'static str> {
    let kept = |&at: &usize| !bytes[at..].starts_with(b"\r\n");
    let unix: Vec<u8> = (0..bytes.len()).filter(kept).map(|at| bytes[at]).collect();
    if unix.len() < bytes.len() && loads(&unix) {
        return Some(TEXT_MODE);
    }
    let text = str::from_utf8(bytes).ok().filter(|text| !text.is_ascii())?;
    let narrowed: Vec<u8> = text.chars().map(|c| u8::try_from(c).unwrap_or(0xff)).collect();
    if loads(&narrowed) { Some(CHARACTERS) } else { None }
}
